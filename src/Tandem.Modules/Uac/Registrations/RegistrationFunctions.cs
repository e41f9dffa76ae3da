using Tandem.Data;
using Tandem.Script.Variables;

namespace Tandem.Modules.Uac.Registrations;

/// <summary>What a script asks of the registrations.</summary>
[Module("uac")]
internal sealed class RegistrationFunctions(
    Accounts accounts, AuthFunctions auth, Databases databases, RegistrationSettings settings)
{
    private const int NotFound = -2;
    private const int BadUri = -2;
    private const int BadAttribute = -3;

    // The bits of uac_reg_request_to's mode.
    private const int ByUsername = 1;
    private const int WithHa1 = 2;

    /// <summary>Sets a variable to the local user's URI, for the <c>l_uuid</c> that a carrier has called.</summary>
    [Function("uac_reg_lookup")]
    public bool Lookup(Run run, Text id, WritableVariable destination) =>
        Noted(run, TableFor(run)?.Find(id)) is { } found && destination.Set(run, found.Account.LocalUri);

    /// <summary>Sets a variable to the <c>l_uuid</c> of the local user in a URI.</summary>
    [Function("uac_reg_lookup_uri")]
    public bool LookupUri(Run run, Text uri, WritableVariable destination) =>
        TryFindByUri(run, uri, out Registration? found)
        && Noted(run, found) is { } registration
        && destination.Set(run, registration.Account.Id);

    /// <summary>1 if the account is registered, -1 if unknown, -2 while it is tried, -3 if disabled, else -99.</summary>
    [Function("uac_reg_status")]
    public int Status(Run run, Text id) => Noted(run, TableFor(run)?.Find(id))?.StatusAt(accounts.Registrant.Now) ?? -1;

    /// <summary>
    /// Aims the request at an account's address at its carrier, and sets the variables that <c>uac_auth()</c> reads.
    /// The mode adds up 1, to look for <c>l_username</c> and not <c>l_uuid</c>, and 2, to give HA1 as the password.
    /// </summary>
    [Function("uac_reg_request_to", Routes.Request | Routes.Failure | Routes.Branch)]
    public int RequestTo(Run run, Text user, int mode)
    {
        Registration? found;
        if ((mode & ByUsername) == 0)
        {
            found = TableFor(run)?.Find(user);
        }
        else if (!settings.UsesDomain)
        {
            found = TableFor(run)?.FindLocal(user);
        }
        else if (!TryFindByUri(run, user, out found))
        {
            return BadUri;
        }

        if (Noted(run, found)?.Account is not { } account)
        {
            return -1;
        }

        Text secret = (mode & WithHa1) != 0 ? account.Ha1 : account.Password;
        if (!auth.TryHandOver(run, new Credential(account.Username, account.Realm, secret)))
        {
            return run.Fail("it needs auth_realm_avp, auth_username_avp and auth_password_avp");
        }

        run.Target.DestinationUri = account.Proxy;
        return run.SetUri(account.RemoteUri) ? 1 : -1;
    }

    /// <summary>
    /// Has the next round register the account whose <c>l_uuid</c>, <c>l_username</c>, <c>r_username</c> or
    /// <c>auth_username</c> has a value. Gives -2 if there is none.
    /// </summary>
    [Function("uac_reg_enable")]
    public int Enable(Run run, string attribute, Text value) =>
        Change(run, attribute, value, found => found.SetEnabled(true, accounts.Registrant.Now));

    /// <summary>Stops renewing such an account, without unregistering it.</summary>
    [Function("uac_reg_disable")]
    public int Disable(Run run, string attribute, Text value) =>
        Change(run, attribute, value, found => found.SetEnabled(false, accounts.Registrant.Now));

    /// <summary>Registers such an account at once.</summary>
    [Function("uac_reg_send_register")]
    public bool Register(Run run, string attribute, Text value) => Send(run, attribute, value, isRemoval: false);

    /// <summary>Unregisters such an account, which disables it.</summary>
    [Function("uac_reg_send_unregister")]
    public bool Unregister(Run run, string attribute, Text value) => Send(run, attribute, value, isRemoval: true);

    /// <summary>Reads the row of an <c>l_uuid</c> again, for the next round to register.</summary>
    [Function("uac_reg_refresh")]
    public async ValueTask<int> Refresh(Run run, Text id)
    {
        if (TableFor(run) is null)
        {
            return -1;
        }

        (Database database, Statement query) = accounts.Select(id);
        return accounts.Refresh(await databases.QueryAsync(run, database, query)) is { } fault
            ? run.Fail($"the account `{id}` is not refreshed: {fault}")
            : 1;
    }

    private static Registration? Noted(Run run, Registration? found)
    {
        if (found is not null)
        {
            run.Note($"the account {found.Account.Id}: {found.Account.RemoteUri}, with the flags {found.Flags}");
        }

        return found;
    }

    private RegistrationTable? TableFor(Run run)
    {
        if (accounts.Table is null)
        {
            run.Error("there are no registrations without reg_db_url");
        }

        return accounts.Table;
    }

    private bool Send(Run run, string attribute, Text value, bool isRemoval)
    {
        bool isNested = run.Kind == RouteKind.Local;
        Registrant registrant = accounts.Registrant;
        return Change(run, attribute, value, found => registrant.Send(run.Worker, found, isRemoval, isNested)) > 0;
    }

    /// <summary>False if it is no URI.</summary>
    private bool TryFindByUri(Run run, Text uri, out Registration? found)
    {
        if (!SipUri.TryParse(uri.Span, out SipUri parts))
        {
            run.Error($"`{uri}` is not a URI");
            found = null;
            return false;
        }

        Text domain = settings.UsesDomain ? uri[parts.Host.Start..parts.Host.End] : default;
        found = TableFor(run)?.FindLocal(uri[parts.User.Start..parts.User.End], domain);
        return true;
    }

    private int Change(Run run, string attribute, Text value, Action<Registration> change)
    {
        if (TableFor(run) is not { } table)
        {
            return -1;
        }

        if (!table.TryFind(attribute, value, out Registration? found))
        {
            return run.Fail($"`{attribute}` is not l_uuid, l_username, r_username or auth_username", BadAttribute);
        }

        if (Noted(run, found) is not { } registration)
        {
            return NotFound;
        }

        change(registration);
        return 1;
    }
}
