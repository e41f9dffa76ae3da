using Tandem.Script.Variables;

namespace Tandem.Modules.Auth;

/// <summary>What a challenge says besides its realm and nonce, by the flags of <c>www_challenge</c>.</summary>
[Flags]
internal enum ChallengeOptions
{
    None = 0,
    Auth = 1,
    AuthInt = 2,
    NoErrorReply = 4,
    Stale = 16,
}

/// <summary>Who asks for credentials, which decides the headers and the status code (RFC 3261 22.2, 22.3).</summary>
internal sealed record Role(int Code, HeaderKind Answer, string Question)
{
    public static Role Server { get; } = new(401, HeaderKind.Authorization, "WWW-Authenticate");

    public static Role Proxy { get; } = new(407, HeaderKind.ProxyAuthorization, "Proxy-Authenticate");

    public static Role For(Run run) => run.Message.Method == SipMethod.Register ? Server : Proxy;
}

/// <summary>Asks for credentials.</summary>
[Module("auth")]
internal sealed class Challenges(AuthSettings settings, Nonces nonces)
{
    private const Routes Answering = Routes.Request | Routes.Failure | Routes.Reply;

    /// <summary>
    /// Answers 401 with a challenge. The flags are a sum: 1 offers <c>qop=auth</c>, 2 offers <c>auth-int</c>, 4 sends
    /// no 500 after an error, 16 says that the last nonce was stale.
    /// </summary>
    [Function("www_challenge", Answering)]
    public bool AsServer(Run run, Value realm, int flags) => Send(run, Role.Server, realm, (ChallengeOptions)flags);

    /// <summary>As <c>www_challenge()</c>, with 407.</summary>
    [Function("proxy_challenge", Answering)]
    public bool AsProxy(Run run, Value realm, int flags) => Send(run, Role.Proxy, realm, (ChallengeOptions)flags);

    /// <summary><c>www_challenge()</c> for a REGISTER, and <c>proxy_challenge()</c> for the rest.</summary>
    [Function("auth_challenge", Answering)]
    public bool ByMethod(Run run, Value realm, int flags) => Send(run, Role.For(run), realm, (ChallengeOptions)flags);

    /// <summary>Writes the header that <c>www_challenge()</c> would send, with its line end, to a variable.</summary>
    [Function("auth_get_www_authenticate")]
    public bool Store(Run run, Value realm, int flags, WritableVariable header) =>
        Build(run, Role.Server, realm.ToText(run.Arena), (ChallengeOptions)flags) is { } line && header.Set(run, line);

    /// <summary>Chooses the hash for this message's challenges and checks, in place of <c>algorithm</c>.</summary>
    [Function("auth_algorithm", Routes.Request)]
    public static void ChooseHash(Run run, HashName algorithm) => run.State<ChosenHash>().Hash = algorithm.Hash;

    /// <summary>Whether a text can stand between quotes as it is.</summary>
    public static bool IsQuotable(ReadOnlySpan<byte> text)
    {
        for (int at = 0; at < text.Length; at++)
        {
            bool isEscape = text[at] == '\\';
            at += isEscape ? 1 : 0;
            if (at == text.Length || text[at] is (byte)'\r' or (byte)'\n' or 0 || (text[at] == '"' && !isEscape))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>A whole header line. Null, and logged, if the realm cannot go into one.</summary>
    public Text? Build(Run run, Role role, Text realm, ChallengeOptions options)
    {
        realm = settings.WithoutPrefix(realm);
        if (realm.IsEmpty || !IsQuotable(realm.Span))
        {
            run.Error("a realm cannot be empty, or hold a line end or a bare quote");
            return null;
        }

        TextBuilder header = run.Arena.NewText().Append(role.Question);
        header.Append(": Digest realm=\""u8).Append(realm).Append("\", nonce=\""u8);
        nonces.Write(run, header);
        header.Append('"');
        if ((options & (ChallengeOptions.Auth | ChallengeOptions.AuthInt)) != 0)
        {
            header.Append(options.HasFlag(ChallengeOptions.AuthInt) ? ", qop=\"auth-int\""u8 : ", qop=\"auth\""u8);
        }

        if (options.HasFlag(ChallengeOptions.Stale))
        {
            header.Append(", stale=true"u8);
        }

        return header.Append(", algorithm="u8).Append(settings.HashFor(run).Name).Append("\r\n"u8).Finish();
    }

    private bool Send(Run run, Role role, Value realm, ChallengeOptions options)
    {
        if (Build(run, role, realm.ToText(run.Arena), options) is { } header)
        {
            run.ReplyHeaders.Write(header.Span);
            return Reply(run, role.Code, ReasonPhrase.Of(role.Code));
        }

        if (!options.HasFlag(ChallengeOptions.NoErrorReply))
        {
            Reply(run, 500, "Internal Server Error"u8);
        }

        return false;
    }

    // RFC 3261 22.1: ACK and CANCEL get no challenge, which is no failure.
    private bool Reply(Run run, int code, ReadOnlySpan<byte> reason) =>
        run.Message.Method is SipMethod.Ack or SipMethod.Cancel
        || (settings.RepliesWithoutState ? StatelessReply.Send(run, code, reason) : Replies.Send(run, code, reason));
}
