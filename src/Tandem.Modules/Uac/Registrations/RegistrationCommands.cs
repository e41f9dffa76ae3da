using Tandem.Data;
using Tandem.Proxy.Rpc;

namespace Tandem.Modules.Uac.Registrations;

[Module("uac")]
internal sealed class RegistrationCommands(Accounts accounts, RegistrationSettings settings)
{
    private RegistrationTable Table => accounts.Table ?? throw new RpcException(500, "Not enabled");

    private long Now => accounts.Registrant.Now;

    /// <summary>Lists the accounts, with their passwords and their state.</summary>
    [Rpc("uac.reg_dump")]
    public RpcValue Dump() => new RpcArray(Table.All.Select(Describe));

    /// <summary>
    /// Shows the account whose <c>l_uuid</c>, <c>l_username</c>, <c>r_username</c> or <c>auth_username</c> has a
    /// value. Its flags add up: disabled 1, under way 2, registered 4, challenged 8, tried 16.
    /// </summary>
    [Rpc("uac.reg_info")]
    public RpcValue Info(string attribute = "", string value = "") => Describe(Find(attribute, value));

    /// <summary>Has the next round register such an account.</summary>
    [Rpc("uac.reg_enable")]
    public void Enable(string attribute = "", string value = "") => Find(attribute, value).SetEnabled(true, Now);

    /// <summary>Stops renewing such an account, without unregistering it.</summary>
    [Rpc("uac.reg_disable")]
    public void Disable(string attribute = "", string value = "") => Find(attribute, value).SetEnabled(false, Now);

    /// <summary>Registers such an account at once.</summary>
    [Rpc("uac.reg_register")]
    public void Register(RpcCall call, string attribute = "", string value = "") =>
        accounts.Registrant.Send(call.Worker, Find(attribute, value), isRemoval: false);

    /// <summary>Unregisters such an account, which disables it.</summary>
    [Rpc("uac.reg_unregister")]
    public void Unregister(RpcCall call, string attribute = "", string value = "") =>
        accounts.Registrant.Send(call.Worker, Find(attribute, value), isRemoval: true);

    /// <summary>
    /// Reads the table again, for the next round to register all of it. After a failure the old one stays.
    /// </summary>
    [Rpc("uac.reg_reload")]
    public async ValueTask<RpcValue> Reload()
    {
        if (Now - Table.ReloadedAt < settings.ReloadPause)
        {
            throw new RpcException(500, $"Reloads must be {settings.ReloadPause} seconds (reload_delta) apart");
        }

        try
        {
            await accounts.ReloadAsync();
        }
        catch (DatabaseException error)
        {
            throw new RpcException(500, $"Reload failed: {error.Message}");
        }

        Table.ReloadedAt = Now;
        return RpcValue.None;
    }

    /// <summary>Reads the row of one <c>l_uuid</c> again, for the next round to register.</summary>
    [Rpc("uac.reg_refresh")]
    public async ValueTask<RpcValue> Refresh(RpcCall call, string id = "")
    {
        _ = Table;
        (Database database, Statement query) = accounts.Select(Required(id));
        QueryResult result = await database.QueryAsync(call.Worker.Loop, query);
        return accounts.Refresh(result) is { } fault
            ? throw new RpcException(result is { Error: null, Rows: 0 } ? 404 : 500, $"Not refreshed: {fault}")
            : RpcValue.None;
    }

    /// <summary>Stops the rounds with 0, and starts them again with 1. Gives the old and the new mode.</summary>
    [Rpc("uac.reg_active")]
    public RpcValue Activate(int? mode = null)
    {
        int old = Table.IsActive ? 1 : 0;
        Table.IsActive = (mode ?? throw new RpcException(500, "Missing parameter")) != 0;
        return new RpcStruct { { "omode", old }, { "nmode", mode.Value } };
    }

    /// <summary>
    /// Adds an account that has no row, in place of any with that id. A <c>.</c> stands for no realm, password, HA1,
    /// socket or contact address.
    /// </summary>
    [Rpc("uac.reg_add")]
    public void Add(
        string id,
        string localUser,
        string localDomain,
        string remoteUser,
        string remoteDomain,
        string realm,
        string username,
        string password,
        string ha1,
        string proxy,
        int expires,
        int flags,
        int delay,
        string socket,
        string contactAddress)
    {
        _ = Table;
        var account = new Account
        {
            Id = Text.From(id),
            LocalUser = Text.From(localUser),
            LocalDomain = Text.From(localDomain),
            RemoteUser = Text.From(remoteUser),
            RemoteDomain = Text.From(remoteDomain),
            Realm = Tm.LocalRequests.OrNone(realm),
            Username = Text.From(username),
            Password = Tm.LocalRequests.OrNone(password),
            Ha1 = Tm.LocalRequests.OrNone(ha1),
            Proxy = Text.From(proxy),
            Expires = expires >= 0 ? expires : throw new RpcException(400, "expires cannot be negative"),
            Flags = (RegistrationFlags)flags,
            Delay = delay,
            Socket = Tm.LocalRequests.OrNone(socket),
            ContactAddress = Tm.LocalRequests.OrNone(contactAddress),
        };
        if (accounts.Put(account, isAdded: true) is { } fault)
        {
            throw new RpcException(500, $"Not added: {fault}");
        }
    }

    /// <summary>Forgets the account of an <c>l_uuid</c>, without unregistering it.</summary>
    [Rpc("uac.reg_remove")]
    public void Remove(string id = "")
    {
        if (!Table.Remove(Required(id)))
        {
            throw new RpcException(404, "Record not found");
        }
    }

    private static Text Required(string argument) =>
        argument is "" ? throw new RpcException(400, "Invalid Parameters") : Text.From(argument, Origin.Service);

    private static RpcValue OrNone(Text text) => text.IsEmpty ? "none" : text;

    private static RpcValue OrNull(Text text) => text.IsEmpty ? RpcValue.Null : text;

    private Registration Find(string attribute, string value) => Table.TryFind(attribute, Required(value), out var found)
        ? found ?? throw new RpcException(404, "Record not found")
        : throw new RpcException(400, "The attribute must be l_uuid, l_username, r_username or auth_username");

    private RpcValue Describe(Registration registration)
    {
        Account account = registration.Account;
        return new RpcStruct
        {
            { "l_uuid", account.Id },
            { "l_username", account.LocalUser },
            { "l_domain", account.LocalDomain },
            { "r_username", account.RemoteUser },
            { "r_domain", account.RemoteDomain },
            { "realm", OrNull(account.Realm) },
            { "auth_username", account.Username },
            { "auth_password", OrNone(account.Password) },
            { "auth_ha1", OrNone(account.Ha1) },
            { "auth_proxy", account.Proxy },
            { "expires", registration.Expires },
            { "flags", (int)registration.Flags },
            { "diff_expires", registration.DueAt - Now },
            { "timer_expires", registration.DueAt },
            { "reg_init", registration.CreatedAt },
            { "reg_delay", registration.Delay },
            { "contact_addr", account.ContactAddress },
            { "socket", OrNull(account.Socket) },
        };
    }
}
