namespace Tandem.Modules.Pv;

/// <summary>The digest credentials of a request, which nothing here checks. Without any, all are null.</summary>
[Module("pv")]
[FromSender]
internal static class CredentialVariables
{
    /// <summary>The credentials' username up to any <c>@</c>.</summary>
    [Variable("au")]
    public static Value User(Run run) => Find(run) is { } found ? run.TextOf(found.User) : Value.Null;

    /// <summary>The credentials' username after its <c>@</c>.</summary>
    [Variable("ad")]
    public static Value Domain(Run run) => Find(run) is { } found ? run.TextOf(found.Domain) : Value.Null;

    /// <summary>The credentials' whole username.</summary>
    [Variable("aU")]
    public static Value Username(Run run) => Find(run) is { } found ? run.TextOf(found.Username) : Value.Null;

    /// <summary>The realm in the credentials.</summary>
    [Variable("ar")]
    public static Value Realm(Run run) => Find(run) is { } found ? run.TextOf(found.Realm) : Value.Null;

    /// <summary>The URI that the credentials' digest covers.</summary>
    [Variable("adu")]
    public static Value Uri(Run run) => Find(run) is { } found ? run.TextOf(found.Uri) : Value.Null;

    /// <summary>The nonce in the credentials.</summary>
    [Variable("adn")]
    public static Value Nonce(Run run) => Find(run) is { } found ? run.TextOf(found.Nonce) : Value.Null;

    /// <summary>The client's nonce in the credentials.</summary>
    [Variable("adc")]
    public static Value ClientNonce(Run run) => Find(run) is { } found ? run.TextOf(found.ClientNonce) : Value.Null;

    /// <summary>The digest in the credentials.</summary>
    [Variable("adr")]
    public static Value Response(Run run) => Find(run) is { } found ? run.TextOf(found.Response) : Value.Null;

    /// <summary>The opaque value in the credentials.</summary>
    [Variable("ado")]
    public static Value Opaque(Run run) => Find(run) is { } found ? run.TextOf(found.Opaque) : Value.Null;

    /// <summary>The algorithm in the credentials.</summary>
    [Variable("aa")]
    public static Value Algorithm(Run run) => Find(run) is { } found ? run.TextOf(found.Algorithm) : Value.Null;

    /// <summary>The user to account to: that of credentials that passed a check, or else of From.</summary>
    [Variable("AU")]
    public static Text AccountUser(Run run) => Authentication.AccountOf(run)?.User ?? PartyVariables.FromUser(run).Text;

    /// <summary>As <c>$AU</c>, with its realm or with the host of From.</summary>
    [Variable("Au")]
    public static Value Account(Run run)
    {
        Text user = AccountUser(run);
        Text realm = Authentication.AccountOf(run)?.Realm ?? PartyVariables.FromHost(run).Text;
        return realm.IsEmpty ? user : run.Arena.NewText().Append(user).Append('@').Append(realm).Finish();
    }

    private static Credentials? Find(Run run)
    {
        Message request = run.Message;
        if (!request.IsRequest || request.Method is SipMethod.Ack or SipMethod.Cancel)
        {
            return null;
        }

        Extent value = request.ValueOf(HeaderKind.ProxyAuthorization);
        value = value.IsPresent ? value : request.ValueOf(HeaderKind.Authorization);
        return Credentials.TryParse(request.Bytes, value, out Credentials credentials) ? credentials : null;
    }
}
