namespace Tandem.Modules.Auth;

/// <summary>Checks credentials against a password that the script gives, and removes them.</summary>
[Module("auth")]
internal sealed class CheckFunctions(AuthSettings settings, Verifier verifier, Challenges challenges)
{
    private static readonly AvpName ChallengeAvp = new("digest_challenge");

    [Flags]
    private enum Options
    {
        None = 0,
        Hashed = 1,
        Challenge = 2,
        ChallengeWithAuth = 4,
        ChallengeWithAuthInt = 8,
        Stale = 16,
        KeepCount = 32,
    }

    /// <summary>
    /// Checks the Authorization of a realm. It fails with -2 for a wrong password, -4 for a stale nonce, -5 without
    /// credentials, -6 for a reused nonce, and else -1. The flags are a sum: 1 the password is HA1; 2, 4 or 8 a failure
    /// leaves a challenge in <c>$avp(digest_challenge)</c>, with no qop, <c>auth</c> or <c>auth-int</c>; 16 that
    /// challenge says stale; 32 a wrong password does not use up the <c>nc</c>.
    /// </summary>
    [Function("pv_www_authenticate", Routes.Request)]
    [IdentifiesSender]
    public int AsServer(Run run, Value realm, Value password, int flags, Text method = default) =>
        Check(run, new Question(Role.Server, realm, password, (Options)flags) { Method = method });

    /// <summary>As <c>pv_www_authenticate()</c>, for Proxy-Authorization.</summary>
    [Function("pv_proxy_authenticate", Routes.Request)]
    [IdentifiesSender]
    public int AsProxy(Run run, Value realm, Value password, int flags) =>
        Check(run, new Question(Role.Proxy, realm, password, (Options)flags));

    /// <summary>
    /// <c>pv_www_authenticate()</c> for a REGISTER, and <c>pv_proxy_authenticate()</c> for the rest. With checks 1 it
    /// fails with -8 unless the user is that of From, of To in a REGISTER or PUBLISH, and of a PUBLISH's Request-URI.
    /// </summary>
    [Function("pv_auth_check", Routes.Request)]
    [IdentifiesSender]
    public int ByMethod(Run run, Value realm, Value password, int flags, int checks) =>
        Check(run, new Question(Role.For(run), realm, password, (Options)flags) { ChecksUser = (checks & 1) != 0 });

    /// <summary>Whether the request has credentials of either kind for a realm, right or wrong.</summary>
    [Function("has_credentials", Routes.Request)]
    public static bool HasCredentials(Run run, Text realm) => HeaderFor(run.Message, realm) is not null;

    /// <summary>Removes the credentials that were last checked. Those for other realms travel on.</summary>
    [Function("consume_credentials", Routes.Request)]
    public static bool Consume(Run run)
    {
        if (CheckedHeader(run) is { } line)
        {
            run.Edits.Remove(line);
            return true;
        }

        if (!Verifier.IsExempt(run.Message))
        {
            run.Error("no credentials of this message were checked");
        }

        return false;
    }

    private static Extent? CheckedHeader(Run run)
    {
        if (run.State<Authentication>().Checked is (var message, var line))
        {
            return message == run.Message ? line : null;
        }

        // In a failure route, the check was another run's.
        return Authentication.AccountOf(run) is { } account ? HeaderFor(run.Message, account.Realm) : null;
    }

    private static Extent? HeaderFor(Message request, Text realm) =>
        Attempt.Find(request, HeaderKind.ProxyAuthorization, realm, out Attempt attempt) == Verdict.Accepted
        || Attempt.Find(request, HeaderKind.Authorization, realm, out attempt) == Verdict.Accepted
            ? request.Headers[attempt.Header].Line
            : null;

    private int Check(Run run, in Question question)
    {
        Verdict verdict = Verifier.IsExempt(run.Message) ? Verdict.Accepted : Judge(run, question);
        Options options = question.Options;
        if (verdict is not (Verdict.Accepted or Verdict.OtherUser)
            && (options & (Options.Challenge | Options.ChallengeWithAuth | Options.ChallengeWithAuthInt)) != 0)
        {
            ChallengeOptions offer = (options.HasFlag(Options.ChallengeWithAuth) ? ChallengeOptions.Auth : 0)
                | (options.HasFlag(Options.ChallengeWithAuthInt) ? ChallengeOptions.AuthInt : 0)
                | (options.HasFlag(Options.Stale) ? ChallengeOptions.Stale : 0);
            if (challenges.Build(run, question.Role, question.Realm.ToText(run.Arena), offer) is { } header)
            {
                run.Avps.Push(ChallengeAvp, header);
            }
        }

        return verdict.Report(run);
    }

    private Verdict Judge(Run run, in Question question)
    {
        var password = new Password(question.Password.ToText(run.Arena), question.Options.HasFlag(Options.Hashed));
        if (password.Text.IsEmpty)
        {
            run.Error("the password is empty");
            return Verdict.Error;
        }

        bool keepsCount = question.Options.HasFlag(Options.KeepCount);
        Text realm = question.Realm.ToText(run.Arena);
        Verdict verdict = verifier.Begin(run, question.Role, realm, out Attempt attempt, spendsCount: !keepsCount);
        if (verdict == Verdict.Accepted)
        {
            verdict = verifier.CheckResponse(run, attempt, password, question.Method);
        }

        if (verdict == Verdict.Accepted && keepsCount)
        {
            verdict = verifier.SpendCount(run, attempt);
        }

        if (verdict == Verdict.Accepted && question.ChecksUser)
        {
            verdict = Identity.Check(run, attempt.AccountIn(run).User, settings.UsesDomain);
        }

        if (verdict == Verdict.Accepted)
        {
            verifier.Accept(run, attempt, password);
        }

        return verdict;
    }

    private readonly record struct Question(Role Role, Value Realm, Value Password, Options Options)
    {
        public Text Method { get; init; }

        public bool ChecksUser { get; init; }
    }
}
