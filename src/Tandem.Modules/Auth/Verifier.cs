using System.Security.Cryptography;

namespace Tandem.Modules.Auth;

/// <summary>
/// Checks credentials in two steps, between which a module finds the password. So a request with a bad nonce costs no
/// query.
/// </summary>
[Module("auth")]
internal sealed class Verifier(AuthSettings settings, Nonces nonces)
{
    /// <summary>
    /// RFC 3261 22.1: ACK and CANCEL cannot be challenged. Kamailio lets PRACK pass too (own/auth/ack-and-cancel.flow).
    /// </summary>
    public static bool IsExempt(Message request) =>
        request.Method is SipMethod.Ack or SipMethod.Cancel or SipMethod.Prack;

    /// <summary>Finds the credentials, and redeems their nonce.</summary>
    /// <param name="spendsCount">False leaves their <c>nc</c> to <see cref="SpendCount"/>.</param>
    public Verdict Begin(Run run, Role role, Text realm, out Attempt attempt, bool spendsCount = true)
    {
        attempt = default;
        if (realm.IsEmpty)
        {
            run.Error("the realm is empty");
            return Verdict.Error;
        }

        Message request = run.Message;
        Verdict search = Attempt.Find(request, role.Answer, settings.WithoutPrefix(realm), out attempt);
        if (search != Verdict.Accepted)
        {
            return search;
        }

        run.State<Authentication>().Checked = (request, request.Headers[attempt.Header].Line);
        return attempt.IsComplete ? nonces.Redeem(run, attempt.Credentials, spendsCount) : Verdict.Error;
    }

    /// <summary>Fails if another worker has spent the count meanwhile.</summary>
    public Verdict SpendCount(Run run, in Attempt attempt) => settings.CountsUses && !attempt.Credentials.Qop.IsEmpty
        ? nonces.Redeem(run, attempt.Credentials, spendsCount: true)
        : Verdict.Accepted;

    /// <param name="method">That of the request if it is empty.</param>
    public Verdict CheckResponse(Run run, in Attempt attempt, Password password, Text method)
    {
        run.Conceal(password.Text);
        Message request = run.Message;
        DigestHash hash = settings.HashFor(run);
        ReadOnlySpan<byte> given = request[attempt.Credentials.Response];
        if (given.Length != hash.Length)
        {
            return Verdict.Error;
        }

        // A column that was left empty must not become a password that everyone knows.
        if (password.IsHashed ? password.Text.Length != hash.Length : password.Text.IsEmpty)
        {
            return Verdict.WrongPassword;
        }

        Digest digest = DigestOf(run, attempt, password) with
        {
            Method = method.IsEmpty ? request[request.MethodName] : method.Span,
            Body = request[request.Body],
        };
        return CryptographicOperations.FixedTimeEquals(given, digest.Response(stackalloc byte[DigestHash.MaxLength]))
            ? Verdict.Accepted
            : Verdict.WrongPassword;
    }

    /// <summary>Marks the request, once every check has passed.</summary>
    public void Accept(Run run, in Attempt attempt, Password password)
    {
        Authentication.Accept(run, attempt.AccountIn(run));
        if (settings.AddsInfo)
        {
            AddInfo(run, attempt, password);
        }
    }

    // As in Kamailio, the algorithm that the credentials name does not count, so none can choose a weaker one.
    private Digest DigestOf(Run run, scoped in Attempt attempt, Password password)
    {
        Message request = run.Message;
        Credentials credentials = attempt.Credentials;
        return new Digest
        {
            Hash = settings.HashFor(run),
            Secret = password.IsHashed ? password.Text.Span : default,
            Username = request[credentials.Username],
            Realm = attempt.Realm.Span,
            Password = password.Text.Span,
            Uri = request[credentials.Uri],
            Nonce = request[credentials.Nonce],
            Qop = request[credentials.Qop],
            NonceCount = request[credentials.NonceCount],
            ClientNonce = request[credentials.ClientNonce],
        };
    }

    // RFC 7616 3.5: rspauth is a response without the method.
    private void AddInfo(Run run, in Attempt attempt, Password password)
    {
        Digest digest = DigestOf(run, attempt, password);
        bool hasQop = !digest.Qop.IsEmpty;
        bool canEcho = AsciiText.IsToken(digest.Qop)
            && AsciiText.IsToken(digest.NonceCount)
            && Challenges.IsQuotable(digest.ClientNonce);
        if ((hasQop && !canEcho) || !Challenges.IsQuotable(digest.Nonce))
        {
            return;
        }

        TextBuilder header = run.Arena.NewText().Append("Authentication-Info: nextnonce=\""u8);
        if (settings.AllowsOneUse)
        {
            nonces.Write(run, header);
        }
        else
        {
            header.Append(digest.Nonce);
        }

        header.Append('"').Append(hasQop ? ", qop="u8 : default).Append(digest.Qop);
        header.Append(", rspauth=\""u8).Append(digest.Response(stackalloc byte[DigestHash.MaxLength])).Append('"');
        if (hasQop)
        {
            header.Append(", cnonce=\""u8).Append(digest.ClientNonce).Append("\", nc="u8).Append(digest.NonceCount);
        }

        run.ReplyHeaders.WriteLine(header.Written);
        header.Discard();
    }
}
