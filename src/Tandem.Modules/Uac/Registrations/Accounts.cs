using Tandem.Data;

namespace Tandem.Modules.Uac.Registrations;

/// <summary>Fills the table of registrations from the database, and keeps its rounds going.</summary>
[Module("uac")]
internal sealed class Accounts(Server server, Databases databases, UacModule uac, RegistrationSettings settings) : Module
{
    private const int TableVersion = 5;

    private readonly Lock _randomLock = new();
    private Database? _database;
    private Random? _random;
    private Repeater? _rounds;

    /// <summary>Null without <c>reg_db_url</c>, and until the start.</summary>
    public RegistrationTable? Table { get; private set; }

    public Registrant Registrant { get; } = new(server, uac, settings);

    public override void Validate()
    {
        if (settings.Url is "")
        {
            return;
        }

        if (settings.ContactAddress.IsEmpty)
        {
            throw new ConfigException("reg_db_url needs reg_contact_addr, where carriers reach this server");
        }

        uac.RequireTransactions();
        _database = databases.Find(settings.Url);
    }

    public override void Start()
    {
        if (_database is null)
        {
            return;
        }

        _random = server.NewRandom();
        RegistrationTable table = Table = server.State("uac", () => new RegistrationTable());
        List<Account> rows;
        try
        {
            rows = ReadAll();
        }
        catch (DatabaseException error)
        {
            throw new ConfigException($"uac: {error.Message}");
        }

        // What uac.reg_active has set holds until the config itself says something new.
        bool keepsSwitch = server.Changeover.Running<Accounts>()?.Table is not null
            && server.Changeover.Running<RegistrationSettings>()!.IsActive == settings.IsActive;
        server.Changeover.OnceAccepted(() =>
        {
            table.IsActive = keepsSwitch ? table.IsActive : settings.IsActive;
            table.TakeOver(Merge(table, rows));
            server.Workers[0].Loop.Post(() => _ = Registrant.RunRoundAsync(table, each => each.IsUntried).AsTask());
        });
        _rounds = new Repeater(
            server, TimeSpan.FromSeconds(settings.Interval), () => Registrant.RunRoundAsync(table, _ => true));
        _rounds.Start();
        DeclareGauges(server, table);
    }

    public override void Stop() => _rounds?.Stop();

    /// <summary>Starts afresh with the rows as they now are.</summary>
    /// <exception cref="DatabaseException">They cannot be read; nothing has changed.</exception>
    public async ValueTask ReloadAsync() =>
        Table!.TakeOver(await server.Network.RunBlocking(() => Merge(new RegistrationTable(), ReadAll())));

    /// <summary>The query for one account, for <see cref="Refresh"/>.</summary>
    public (Database Database, Statement Query) Select(Text id) =>
        (_database!, $"select {SqlName.List(Account.Columns)} from {new SqlName(settings.Table)} where l_uuid = {id}");

    /// <summary>Starts an account afresh from its row. Gives why not, if it cannot.</summary>
    public string? Refresh(QueryResult result)
    {
        string? fault = result.Error ?? "there is no such row";
        try
        {
            result.ForEach(row => fault = Put(Account.Read(row), isAdded: false));
            return fault;
        }
        catch (RowException error)
        {
            return error.Message;
        }
    }

    /// <summary>Adds an account, or starts it afresh. Gives why not, if it cannot.</summary>
    public string? Put(Account account, bool isAdded)
    {
        account = WithContact(account);
        return account.FindFault()
            ?? (Table!.TryPut(Begin(account, isAdded)) ? null : $"there are {RegistrationTable.MaxAccounts} accounts");
    }

    // Static, since a gauge outlives the program.
    private static void DeclareGauges(Server server, RegistrationTable table)
    {
        long CountOf(RegistrationFlags flag) => table.All.Count(each => each.Flags.HasFlag(flag));

        Statistics statistics = server.Statistics;
        statistics.DeclareGauge("uac", "regtotal", () => table.All.Length, "Accounts to register");
        statistics.DeclareGauge(
            "uac", "regactive", () => CountOf(RegistrationFlags.Online), "Accounts that are registered");
        statistics.DeclareGauge(
            "uac", "regdisabled", () => CountOf(RegistrationFlags.Disabled), "Accounts that are disabled");
    }

    private Account WithContact(Account account) =>
        account.ContactAddress.IsEmpty ? account with { ContactAddress = settings.ContactAddress } : account;

    private Registration Begin(Account account, bool isAdded)
    {
        lock (_randomLock)
        {
            int delay = account.Delay > 0 ? account.Delay : _random!.Next(settings.RandomDelay);
            return new Registration(account, Registrant.Now, delay) { IsAdded = isAdded };
        }
    }

    /// <summary>An account whose row is unchanged, or that never had one, goes on as it stands.</summary>
    private RegistrationTable Merge(RegistrationTable running, List<Account> rows)
    {
        var merged = new RegistrationTable();
        foreach (Account row in rows)
        {
            merged.TryPut(running.Find(row.Id) is { } known && known.Account == row ? known : Begin(row, isAdded: false));
        }

        foreach (Registration added in running.All.Where(each => each.IsAdded))
        {
            merged.TryPut(added);
        }

        return merged;
    }

    private List<Account> ReadAll()
    {
        using TableReader reader = _database!.OpenReader();
        reader.CheckVersion(settings.Table, TableVersion);
        List<Account> rows = [];
        reader.Read(settings.Table, Account.Columns, row =>
        {
            Account account = WithContact(Account.Read(row));
            if (account.FindFault() is { } fault)
            {
                server.Log.Write(LogLevel.Error, "uac", $"the account `{account.Id}` is passed over: {fault}");
            }
            else
            {
                rows.Add(rows.Count < RegistrationTable.MaxAccounts
                    ? account
                    : throw new RowException($"there are more than {RegistrationTable.MaxAccounts} accounts"));
            }
        });
        return rows;
    }
}
