using Tandem.Modules.Usrloc;

namespace Tandem.Modules.Registrar;

/// <summary>Handles REGISTER, and lets a script test and remove bindings.</summary>
[Module("registrar", About = "Answers REGISTER, and routes a request to the phones that a user has registered.")]
internal sealed class RegistrarModule(RegistrarSettings settings, Server server) : Module
{
    private Counter _accepted = null!;
    private Counter _rejected = null!;

    /// <summary>
    /// Adds a header that names the socket which the request came to, for a server that it is copied to.
    /// </summary>
    [Function("add_sock_hdr", Routes.Request)]
    public static bool AddSocketHeader(Run run, Text name)
    {
        if (!AsciiText.IsToken(name.Span))
        {
            run.Error($"`{name}` is not the name of a header");
            return false;
        }

        TextBuilder line = run.Arena.NewText().Append(name).Append(": "u8).Append(run.Socket.Description);
        run.Edits.Insert(run.Message.HeadersEnd, line.Append("\r\n"u8).Finish().Span);
        return true;
    }

    /// <summary>Sends the reply that <c>save()</c> was told to hold back.</summary>
    [Function("reg_send_reply", Routes.Request | Routes.Failure)]
    public static bool SendReply(Run run) => RegisterReply.Send(run);

    /// <summary>
    /// Stores the contacts of a REGISTER and answers it. Gives 1 for inserted, 2 for updated, 3 for deleted, 4 for
    /// listed, -2 for too many, and -1 for any other refusal. The flags are 1 for memory only, 2 for no reply,
    /// 4 for one binding only, 8 for no random expiry, and 16 to give the reply's headers to the script's own.
    /// </summary>
    [Function("save", Routes.Request | Routes.Reply | Routes.Failure)]
    public ValueTask<int> SaveAsync(Run run, TableName table, int flags = 0, Text uri = default)
    {
        var options = (SaveFlags)flags;
        if (uri.IsEmpty && run.Message.TryGetTo(out NameAddress to))
        {
            uri = run.TextOf(to.Uri);
        }

        if (settings.Store.WritesAtOnce)
        {
            return SaveThroughAsync(run, table.Table, options, uri);
        }

        SaveOutcome outcome = new Registration(run, settings, options, uri, Binding.Now(server)).Save(table.Table);
        return new(Answer(run, options, outcome));
    }

    /// <summary>
    /// Whether a user has a live binding. The match asks for the Call-ID (1), received address (2) or contact (4) in
    /// <c>xavp_cfg</c>. The action restores its stored XAVPs (1), or leaves <c>xavp_rcd</c> alone (2).
    /// </summary>
    [Function("registered")]
    public async ValueTask<bool> IsRegisteredAsync(
        Run run, TableName table, Text uri = default, int match = 0, int action = 0)
    {
        if (uri.IsEmpty)
        {
            uri = !run.Message.IsRequest && run.Message.TryGetTo(out NameAddress to)
                ? run.TextOf(to.Uri)
                : run.Target.Uri;
        }

        foreach (Binding binding in await LiveBindings.ReadAsync(run, settings, table.Table, uri))
        {
            if (!Matches(run, binding, match))
            {
                continue;
            }

            if ((action & 1) != 0)
            {
                ContactXavps.Restore(run, settings.Usrloc, binding, isBranch: false);
            }

            if ((action & 2) == 0)
            {
                ContactXavps.Describe(run, settings, binding, Binding.Now(server));
            }

            return true;
        }

        return false;
    }

    /// <summary>
    /// Removes a user's bindings, or the one with a ruid. Gives -1 for a bad URI or a database that fails, -2 for a
    /// ruid without a URI unless <c>db_mode</c> is 3, and -3 if there is no such binding.
    /// </summary>
    [Function("unregister")]
    public async ValueTask<int> UnregisterAsync(Run run, TableName table, Text uri, Text ruid = default)
    {
        RegistrarState state = run.State<RegistrarState>();
        Text? aor;
        if (uri.IsEmpty && !ruid.IsEmpty)
        {
            if (!settings.Store.IsUncached)
            {
                return run.Fail("only db_mode 3 can find a binding by its ruid alone: give the URI too", -2);
            }

            aor = await settings.Store.FindOwnerAsync(run, table.Table, ruid, state.Bindings);
        }
        else if (AorReader.TryRead(run, uri, settings, state.Aor))
        {
            aor = new Text(state.Aor.Written.ToArray());
        }
        else
        {
            return -1;
        }

        bool Remove() => state.Bindings.RemoveAll(binding => ruid.IsEmpty || binding.Ruid == ruid) > 0 || ruid.IsEmpty;
        EditOutcome outcome = aor is { } owner
            ? await settings.Store.EditAsync(run, table.Table, owner, state.Bindings, Remove)
            : EditOutcome.Withdrawn;
        return outcome switch
        {
            EditOutcome.Stored => 1,
            EditOutcome.Withdrawn => -3,
            _ => -1,
        };
    }

    public override void Start()
    {
        _accepted = server.Statistics.Declare("registrar", "accepted_regs", "REGISTER requests that were taken.");
        _rejected = server.Statistics.Declare("registrar", "rejected_regs", "REGISTER requests that were refused.");
    }

    private static void Report(Run run, RegisterError error)
    {
        if (run.Trace is not null)
        {
            run.Note($"refused with {error.Code}: {error.Explanation}");
        }

        // A 423 is an ordinary step of a registration.
        LogLevel level = error == RegisterError.TooBrief ? LogLevel.Info : LogLevel.Warning;
        run.Complain(level, $"refused a REGISTER from {run.Source}: {error.Explanation}");
    }

    private async ValueTask<int> SaveThroughAsync(Run run, LocationTable table, SaveFlags options, Text uri)
    {
        if (settings.Store.IsUncached && (options & SaveFlags.MemoryOnly) != 0)
        {
            return run.Fail("flag 1 asks for memory only, and with db_mode 3 nothing is kept there");
        }

        return Answer(run, options, await Registration.SaveThroughAsync(run, settings, options, uri, table));
    }

    private int Answer(Run run, SaveFlags options, SaveOutcome outcome)
    {
        (outcome > 0 ? _accepted : _rejected).Add(run.Worker);
        if (run.State<RegistrarState>().Error is { } error)
        {
            Report(run, error);
        }

        if ((options & SaveFlags.NoReply) == 0 && run.Kind == RouteKind.Request)
        {
            return RegisterReply.Send(run) || outcome < 0 ? (int)outcome : (int)SaveOutcome.Failed;
        }

        if ((options & SaveFlags.PrepareReply) != 0 && outcome > 0)
        {
            RegisterReply.Attach(run);
        }

        return (int)outcome;
    }

    private bool Matches(Run run, in Binding binding, int match) =>
        ((match & 1) == 0 || Agrees(run, "match_callid", binding.CallId))
        && ((match & 2) == 0 || Agrees(run, "match_received", binding.Received))
        && ((match & 4) == 0 || Agrees(run, "match_contact", binding.Uri));

    // A field that the script has not set rules nothing out.
    private bool Agrees(Run run, string field, Text stored) =>
        settings.Override(run, field).ToText(run.Arena) is var wanted && (wanted.IsEmpty || wanted == stored);
}
