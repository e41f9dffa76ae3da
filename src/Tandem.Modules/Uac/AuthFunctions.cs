using Tandem.Modules.Dialogs;
using Tandem.Proxy.Transactions;
using Tandem.Script.Binding;
using Tandem.Script.Variables;

namespace Tandem.Modules.Uac;

/// <summary>Answers the challenge that a relayed request has met.</summary>
[Module("uac")]
internal sealed class AuthFunctions(Scope scope) : Module
{
    private const int HashedPassword = 1;

    private readonly List<Credential> _credentials = [];
    private DialogModule? _dialogs;

    /// <summary>The variable with the realm of the next two. If it is empty, they answer any realm.</summary>
    [Parameter("auth_realm_avp")]
    public WritableVariable? Realm { get; set; }

    /// <summary>The variable with the user name to answer with.</summary>
    [Parameter("auth_username_avp")]
    public WritableVariable? Username { get; set; }

    /// <summary>The variable with the password to answer with.</summary>
    [Parameter("auth_password_avp")]
    public WritableVariable? Password { get; set; }

    /// <summary><c>username:realm:password</c>, for when the variables do not fit. Set it once for each realm.</summary>
    [Parameter("credential")]
    public void AddCredential(string credential)
    {
        scope.AddSecret(credential);
        if (credential.Split(':', 3, StringSplitOptions.TrimEntries) is not [[_, ..] name, [_, ..] realm, [_, ..] secret])
        {
            throw new ConfigException("a credential must be `username:realm:password`, with none of them empty");
        }

        scope.AddSecret(secret);
        _credentials.Add(new Credential(Text.From(name), Text.From(realm), Text.From(secret)));
    }

    public override void Validate()
    {
        _dialogs = scope.Modules.Find<DialogModule>();
        if (Realm.HasValue != Username.HasValue || Realm.HasValue != Password.HasValue)
        {
            throw new ConfigException("auth_realm_avp, auth_username_avp and auth_password_avp must be set together");
        }
    }

    /// <summary>
    /// Adds the answer to the 401 or 407 of a failure route, and aims at that branch's URI again, for
    /// <c>t_relay()</c>. In mode 1 the password is HA1. False if there are no credentials for the realm.
    /// </summary>
    [Function("uac_auth", Routes.Failure)]
    [Function("uac_auth_mode", Routes.Failure)]
    public int Authenticate(Run run, int mode = 0)
    {
        if (run.State<TransactionContext>().FailedBranch is not { HasSavedReply: true } failed)
        {
            return run.Fail("there is no failed branch with a reply to answer");
        }

        if (!Challenge.Find(failed.Reply!.Bytes).TryGet(out Challenge? challenge, out Refusal? refusal))
        {
            return run.Fail(refusal.Message);
        }

        if (Choose(run, challenge) is not { } credential)
        {
            run.Note($"no credentials for the realm `{challenge.Realm}`");
            return -1;
        }

        if (!run.SetUri(run.Arena.Copy(failed.Target.Uri)))
        {
            return -1;
        }

        run.Note($"answers the realm `{challenge.Realm}` as `{credential.Username}`");
        credential = credential with { IsHashed = (mode & HashedPassword) != 0 };
        Text line = challenge.Answer(credential, run.TextOf(run.Message.MethodName), run.Target.Uri, run.Worker.Random);
        run.Edits.Retract(EditTags.Authorization);
        run.Edits.Insert(run.Message.HeadersEnd, line.Span, tag: EditTags.Authorization);
        _dialogs?.RaiseCSeq(run);
        return 1;
    }

    /// <summary>Gives the variables a credential, for a later <c>uac_auth()</c>. False if there are none.</summary>
    internal bool TryHandOver(Run run, Credential credential)
    {
        run.Conceal(credential.Secret);
        return Realm?.Set(run, credential.Realm) is true
            && Username!.Value.Set(run, credential.Username)
            && Password!.Value.Set(run, credential.Secret);
    }

    private static Text Read(Run run, WritableVariable? variable) =>
        variable?.Variable.Evaluate(run).ToText(run.Arena) ?? Text.Empty;

    private Credential? Choose(Run run, Challenge challenge)
    {
        var given = new Credential(Read(run, Username), Read(run, Realm), Read(run, Password));
        run.Conceal(given.Secret);
        if (!given.Username.IsEmpty && !given.Secret.IsEmpty && given.Fits(challenge))
        {
            return given;
        }

        int index = _credentials.FindLastIndex(credential => credential.Fits(challenge));
        return index < 0 ? null : _credentials[index];
    }
}
