using Tandem.Data;
using Tandem.Modules.Auth;

namespace Tandem.Modules.AuthDb;

/// <summary>Checks credentials against a subscriber's row, which is read for each request.</summary>
[Module("auth_db")]
internal sealed class AuthDbFunctions(SubscriberStore store, Verifier verifier)
{
    private const int NoSuchSubscriber = -2;

    /// <summary>
    /// Checks the Authorization of a realm. It fails with -2 for a wrong password, -3 for an unknown user, -4 for a
    /// stale nonce, -5 without credentials, -6 for a reused nonce, and else -1.
    /// </summary>
    [Function("www_authenticate", Routes.Request)]
    [Function("www_authorize", Routes.Request)]
    [IdentifiesSender]
    public ValueTask<int> AsServerAsync(Run run, Value realm, VersionedTable table, Text method = default) =>
        CheckAsync(run, Role.Server, realm, table.Name, method, checksUser: false);

    /// <summary>As <c>www_authenticate()</c>, for Proxy-Authorization.</summary>
    [Function("proxy_authenticate", Routes.Request)]
    [Function("proxy_authorize", Routes.Request)]
    [IdentifiesSender]
    public ValueTask<int> AsProxyAsync(Run run, Value realm, VersionedTable table) =>
        CheckAsync(run, Role.Proxy, realm, table.Name, method: default, checksUser: false);

    /// <summary>
    /// <c>www_authenticate()</c> for a REGISTER, and <c>proxy_authenticate()</c> for the rest. With flags 1 it fails
    /// with -8 unless the user is that of From, of To in a REGISTER or PUBLISH, and of a PUBLISH's Request-URI. Flags 3
    /// spare INVITE, BYE, UPDATE and MESSAGE that, since they may be anonymous.
    /// </summary>
    [Function("auth_check", Routes.Request)]
    [IdentifiesSender]
    public ValueTask<int> ByMethodAsync(Run run, Value realm, string table, int flags)
    {
        bool isSpared = (flags & 2) != 0
            && run.Message.Method is SipMethod.Invite or SipMethod.Bye or SipMethod.Update or SipMethod.Message;
        return CheckAsync(run, Role.For(run), realm, table, method: default, checksUser: (flags & 1) != 0 && !isSpared);
    }

    /// <summary>
    /// Whether a URI's user is in a table; -2 if not. It loads the columns of <c>load_credentials</c>. The flags are a
    /// sum: 1 the host must be the row's domain, 2 load nothing.
    /// </summary>
    [Function("is_subscriber")]
    public async ValueTask<int> IsSubscriberAsync(Run run, Text uri, string table, int flags)
    {
        if (UserAddress.Of(run, uri) is not { } who)
        {
            return run.Fail($"`{uri}` is not a URI");
        }

        QueryResult rows = await store.FindAsync(
            run, table, store.UserColumn, who, byDomain: (flags & 1) != 0, withExtras: (flags & 2) == 0);
        if (rows.Rows == 0)
        {
            return rows.Error is null ? NoSuchSubscriber : -1;
        }

        store.LoadExtras(run, rows);
        return 1;
    }

    private async ValueTask<int> CheckAsync(Run run, Role role, Value realm, string table, Text method, bool checksUser)
    {
        if (Verifier.IsExempt(run.Message))
        {
            return (int)Verdict.Accepted;
        }

        Verdict verdict = verifier.Begin(run, role, realm.ToText(run.Arena), out Attempt attempt);
        if (verdict != Verdict.Accepted)
        {
            return verdict.Report(run);
        }

        Account account = attempt.AccountIn(run);
        string column =
            store.HoldsPasswords || attempt.Credentials.Domain.IsEmpty ? store.PasswordColumn : store.LongNameColumn;
        QueryResult rows = await store.FindAsync(
            run, table, column, new UserAddress(account.User, account.Domain), store.UsesDomain, withExtras: true);
        if (rows.Rows == 0)
        {
            return (rows.Error is null ? Verdict.UnknownUser : Verdict.Error).Report(run);
        }

        if (rows[0, 0].IsNull)
        {
            return run.Fail($"{column} of `{account.User}` in {table} is NULL");
        }

        var password = new Password(rows[0, 0].ToText(run.Arena), IsHashed: !store.HoldsPasswords);
        verdict = verifier.CheckResponse(run, attempt, password, method);
        if (verdict == Verdict.Accepted || store.AlwaysLoadsExtras)
        {
            store.LoadExtras(run, rows);
        }

        if (verdict == Verdict.Accepted && checksUser)
        {
            verdict = IsFromOtherDomain(run, account)
                ? Verdict.OtherUser
                : Identity.Check(run, account.User, store.UsesDomain);
        }

        if (verdict == Verdict.Accepted)
        {
            verifier.Accept(run, attempt, password);
        }

        return verdict.Report(run);
    }

    // By the user name alice@b, the alice of one domain could otherwise pass for that of another.
    private bool IsFromOtherDomain(Run run, Account account) =>
        store.UsesDomain
        && !AsciiText.EqualsIgnoreCase(account.Domain.Span, account.Realm.Span)
        && !AsciiText.EqualsIgnoreCase(account.Domain.Span, (UserAddress.OfFrom(run)?.Host ?? default).Span);
}
