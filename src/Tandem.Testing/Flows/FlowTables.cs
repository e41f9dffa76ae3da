using Tandem.Data;
using Tandem.Data.Holding;
using Tandem.Data.Import;
using Tandem.Data.Schema;
using Tandem.Data.Sqlite;

namespace Tandem.Testing.Flows;

/// <summary>
/// The databases of one flow. One that it sets up stands in for each of the config's that has its name, whatever the
/// engine. Its steps reach the config's others as the server does, so that they change nothing that is real.
/// </summary>
internal sealed class FlowTables(FlowFolder folder, FlowDatabases databases)
{
    // Making the tables takes longer than playing a flow.
    private static readonly Lazy<byte[]> StandardFile = new(MakeStandardFile);

    private readonly Dictionary<string, string> _own = [];
    private readonly Dictionary<string, DatabaseUrl> _real = [];
    private readonly SortedSet<string> _names = new(StringComparer.Ordinal);
    private readonly HashSet<string> _standard = [];
    private readonly HashSet<string> _used = [];
    private HeldWrites? _held;

    /// <summary>The date that SQL takes for <c>'now'</c>, since SQLite's clock knows nothing of virtual time.</summary>
    public Func<DateTimeOffset> Clock { get; set; } = () => default;

    /// <summary>Runs a flow's <c>sqlite</c>, <c>tables</c> and <c>import</c> blocks, before the config is read.</summary>
    /// <exception cref="FlowException">One of them failed.</exception>
    public void SetUp(Flow flow, HeldWrites held)
    {
        _held = held;
        held.StandIn = StandIn;
        held.IsScratch = path => folder.Holds(Path.GetFullPath(path));
        foreach (Block block in flow.SetUp.Where(block => block.Kind is "sqlite" or "tables" or "import"))
        {
            string path = _own[NameOf(block)] = folder.PathOf(block);
            Attempt(block, () =>
            {
                if (block.Kind != "sqlite" && _standard.Add(path))
                {
                    AddStandardTables(path);
                }

                return block.Kind == "import" ? Import(block, path) : databases.Run(path, Sql(folder.Expand(block.Text)));
            });
        }
    }

    /// <summary>Catches a mistyped name, with which a flow would go on to read the real rows.</summary>
    /// <exception cref="FlowException">The config has no database that a block could stand in for.</exception>
    public void CheckAllAreUsed(Flow flow)
    {
        if (flow.SetUp.FirstOrDefault(block => block.Kind is "sqlite" or "tables" or "import"
            && !_used.Contains(_own[NameOf(block)])) is { } unused)
        {
            throw NoSuchDatabase(unused);
        }
    }

    /// <summary>Runs the SQL of a step, and gives its rows.</summary>
    /// <exception cref="FlowException">There is no such database, or the SQL failed.</exception>
    public string Run(Block step) => Attempt(step, () =>
    {
        if (_own.ContainsKey(NameOf(step)) || !_real.TryGetValue(NameOf(step), out DatabaseUrl? url))
        {
            string path = folder.PathOf(step);
            return _own.ContainsKey(NameOf(step)) || _names.Count == 0 || _used.Contains(path)
                ? databases.Run(path, Sql(step.Text))
                : throw NoSuchDatabase(step);
        }

        if (url.Scheme != "sqlite")
        {
            string help = $"give the flow one of its own with `=== tables {NameOf(step)}`";
            throw new FlowException(step.Line, $"a step cannot use {url}, which is no SQLite file; {help}");
        }

        using Connection copy = _held!.Guard(Driver.For(url)).Open();
        return FlowDatabases.Run(copy, Sql(step.Text));
    });

    private static string NameOf(Block block) => Wire.Decode(block.Arguments[0]);

    private static string Attempt(Block block, Func<string> work)
    {
        try
        {
            return work();
        }
        catch (DatabaseException error)
        {
            string subject = block.Kind == "import" ? "import" : "SQL";
            throw new FlowException(block.Line, $"the {subject} failed: {error.Message}");
        }
    }

    private static byte[] MakeStandardFile()
    {
        string path = Path.GetTempFileName();
        try
        {
            Complete(path);
            return File.ReadAllBytes(path);
        }
        finally
        {
            File.Delete(path);
        }
    }

    private static void Complete(string path)
    {
        using var catalog = new SqliteCatalog(FlowDatabases.Open(path));
        Initializer.Run(catalog);
    }

    private static void AddStandardTables(string path)
    {
        if (File.Exists(path))
        {
            Complete(path);
        }
        else
        {
            File.WriteAllBytes(path, StandardFile.Value);
        }
    }

    private FlowException NoSuchDatabase(Block block) => new(
        block.Line,
        $"the config has no database `{NameOf(block)}`; it has {string.Join(", ", _names.DefaultIfEmpty("none"))}");

    private string Sql(string text) => Wire.Decode(text).Replace("'now'", $"'{Clock().UtcDateTime:s}'");

    private string Import(Block block, string path)
    {
        string name = string.Join(' ', block.Arguments.Skip(2));
        if (name != "" && (block.Text != "" || name.Contains('\0') || !File.Exists(folder.BesideFlow(name))))
        {
            string missing = $"there is no file {Wire.Decode(name)} beside the flow";
            throw new FlowException(block.Line, block.Text == "" ? missing : "give either a file or rows, not both");
        }

        using var catalog = new SqliteCatalog(FlowDatabases.Open(path));
        var import = new TableImport(catalog, Wire.Decode(block.Arguments[1]));
        try
        {
            Sheet sheet = import.Read(name == "" ? Wire.ToFile(block.Text) : File.ReadAllBytes(folder.BesideFlow(name)));
            if (import.Run(sheet, replaces: false))
            {
                return "";
            }
        }
        catch (InvalidDataException error)
        {
            throw new FlowException(block.Line, $"the import failed: {error.Message}");
        }

        Finding first = import.Findings.Faults.First();
        string cause = first.Column is null ? first.Cause : $"column {first.Column}: {first.Cause}";
        throw name == ""
            ? new FlowException(block.Line + first.Line, cause)
            : new FlowException(block.Line, $"{Wire.Decode(name)}, line {first.Line}, {cause}");
    }

    /// <summary>Null leaves the database to be guarded against writes.</summary>
    private Driver? StandIn(Driver driver)
    {
        DatabaseUrl url = driver.Url;
        string name = Path.GetFileName(url.Name.TrimEnd('/'));
        _names.Add(name);
        string? path = driver is SqliteDriver && SqliteDriver.Locate(url.Name) is var file && folder.Holds(file)
            ? file
            : _own.GetValueOrDefault(name);
        if (databases.MayChange(url))
        {
            return driver;
        }

        if (path is null)
        {
            _real.TryAdd(name, url);
            return null;
        }

        _used.Add(path);
        return new SqliteDriver(FlowDatabases.UrlOf(path))
        {
            Limit = driver.Limit,
            IsReadOnly = driver is SqliteDriver { IsReadOnly: true },
            JournalMode = (driver as SqliteDriver)?.JournalMode,
            BusyTimeout = (driver as SqliteDriver)?.BusyTimeout,
            IsScratch = true,
        };
    }
}
