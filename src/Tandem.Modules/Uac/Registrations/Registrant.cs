using Tandem.Proxy.Transactions;

namespace Tandem.Modules.Uac.Registrations;

/// <summary>Sends an account's REGISTER, and acts on the reply (RFC 3261 10.2).</summary>
internal sealed class Registrant(Server server, UacModule uac, RegistrationSettings settings)
{
    public const int RequestsPerMillisecond = 5;

    /// <summary>With this many requests waiting for DNS a round waits too, which leaves queries for calls.</summary>
    public const int MaxUnsent = 32;

    private const int IntervalTooBrief = 423;

    private static readonly Text Register = Text.From("REGISTER");

    private int _unsent;

    public long Now => server.Network.UtcNow.ToUnixTimeSeconds();

    /// <summary>Begins each attempt that is due, at a pace that spares the registrar a burst.</summary>
    public async ValueTask RunRoundAsync(RegistrationTable table, Func<Registration, bool> isChosen)
    {
        Worker worker = server.Workers[0];
        int begun = 0;
        foreach (Registration registration in table.All.Where(isChosen))
        {
            while (begun == RequestsPerMillisecond || Volatile.Read(ref _unsent) >= MaxUnsent)
            {
                begun = 0;
                await worker.Loop.Delay(TimeSpan.FromMilliseconds(1));
            }

            if (table.IsActive && registration.BeginIfDue(Now, settings.Interval) is { } attempt)
            {
                begun++;
                _ = AttemptAsync(worker, registration, attempt);
            }
        }
    }

    /// <summary>Registers or unregisters at once. Call on the worker.</summary>
    public void Send(Worker worker, Registration registration, bool isRemoval, bool isNested = false) =>
        _ = AttemptAsync(worker, registration, registration.Begin(Now, isRemoval), isNested);

    /// <summary>The seconds that a 2xx grants the account's Contact; null if it does not list it.</summary>
    private static int? Granted(Message reply, Account account)
    {
        foreach (HeaderValue value in reply.Values(HeaderKind.Contact))
        {
            // As in Kamailio only the user counts, since a registrar may correct the address for NAT.
            if (Contact.TryParse(reply.Bytes, value.Value, out Contact contact)
                && SipUri.TryParse(reply.Bytes, contact.Uri, out SipUri uri)
                && reply[uri.User].SequenceEqual(account.Id.Span))
            {
                return Seconds(reply[contact.Expires]) ?? Seconds(reply[reply.ValueOf(HeaderKind.Expires)]) ?? 0;
            }
        }

        return null;
    }

    private static int? Seconds(ReadOnlySpan<byte> text) =>
        AsciiText.TryParseNumber(text, out int seconds) && seconds > 0 ? seconds : null;

    private async Task AttemptAsync(Worker worker, Registration registration, Attempt attempt, bool isNested = false)
    {
        try
        {
            OwnRequest request = Compose(worker, registration.Account, attempt) with { IsNested = isNested };
            if (await ExchangeAsync(worker, registration, attempt, request) is { } fault)
            {
                Fail(registration, attempt, fault);
            }
        }
        catch (Exception fault)
        {
            server.ReportBug(fault);
            Fail(registration, attempt, fault.Message);
        }
    }

    private OwnRequest Compose(Worker worker, Account account, Attempt attempt)
    {
        Text callId = attempt.CallId.IsEmpty ? uac.NewCallId(worker) : attempt.CallId;
        Text uri = Text.From($"sip:{account.RemoteDomain}");
        return new OwnRequest(Register, uri, account.RemoteUri, account.RemoteUri, callId)
        {
            Sequence = attempt.Sequence,
            Headers = Text.From($"Contact: <sip:{account.Id}@{account.ContactAddress}>\r\nExpires: {attempt.Expires}"),
            NextHop = account.Proxy,
            Socket = account.Socket,
        }.Tagged(server);
    }

    /// <summary>Gives why it has failed, if it has.</summary>
    private async ValueTask<string?> ExchangeAsync(
        Worker worker, Registration registration, Attempt attempt, OwnRequest request)
    {
        Interlocked.Increment(ref _unsent);
        Parsed<Task<LocalOutcome>> sent = await uac.SendAsync(worker, request);
        Interlocked.Decrement(ref _unsent);
        if (!sent.TryGet(out Task<LocalOutcome>? pending, out Refusal? refusal))
        {
            return $"it cannot be sent: {refusal.Message}";
        }

        LocalOutcome outcome = await pending;
        if (!Challenge.IsCode(outcome.Code) || !request.Authorization.IsEmpty)
        {
            return Conclude(registration, attempt, request, outcome);
        }

        if (!Challenge.Find(outcome.Reply).TryGet(out Challenge? challenge, out refusal))
        {
            return refusal.Message;
        }

        Credential credential = registration.Account.Credential;
        if (!credential.Fits(challenge))
        {
            return $"the challenge is for the realm `{challenge.Realm}`, not `{credential.Realm}`";
        }

        return registration.NoteChallenge(attempt)
            ? await ExchangeAsync(worker, registration, attempt, request.Answering(challenge, credential, worker.Random))
            : null;
    }

    private string? Conclude(Registration registration, Attempt attempt, OwnRequest request, LocalOutcome outcome)
    {
        var reply = new Message();
        if (reply.Load(outcome.Reply) != ParseError.None)
        {
            return "there was no reply";
        }

        if (outcome.Code < 300 && attempt.Expires == 0)
        {
            registration.GiveUp(attempt);
        }
        else if (outcome.Code < 300 && Granted(reply, registration.Account) is { } seconds)
        {
            registration.Succeed(attempt, Now + seconds, settings.KeepsCallId ? request : null);
        }
        else if (outcome.Code < 300 && reply.IndexOf(HeaderKind.Contact) >= 0)
        {
            registration.Retry(attempt, Now);
        }
        else if (outcome.Code == IntervalTooBrief && Seconds(reply[reply.ValueOf(HeaderKind.MinExpires)]) is { } least)
        {
            registration.Retry(attempt, Now, least);
        }
        else
        {
            return outcome.Code < 300 ? "the reply has no Contact" : $"the reply was {outcome.Code} {outcome.Reason}";
        }

        return null;
    }

    private void Fail(Registration registration, Attempt attempt, string fault)
    {
        bool retries = settings.RetryInterval > 0 && attempt.Expires > 0;
        string next = retries ? "it will be tried again" : "the account is now disabled";
        server.Log.Write(LogLevel.Error, "uac", $"the REGISTER of {registration.Account.Id} failed: {fault}; {next}");
        if (retries)
        {
            registration.Retry(attempt, Now + settings.RetryInterval);
        }
        else
        {
            registration.GiveUp(attempt);
        }
    }
}
