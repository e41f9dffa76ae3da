using Tandem.Data;
using Connection = Tandem.Data.Connection;

namespace Tandem.Modules.Usrloc;

/// <summary>
/// What no message asks of the database: the load at the start, the timer's work, and the last flush.
/// </summary>
[Module("usrloc")]
internal sealed class StorageModule : Module
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(5);

    private readonly StorageSettings _settings;
    private readonly UsrlocModule _usrloc;
    private readonly Server _server;
    private bool _wasInUse;

    public StorageModule(StorageSettings settings, ColumnNames columns, UsrlocModule usrloc, RoutingProgram program)
    {
        _settings = settings;
        _usrloc = usrloc;
        _server = program.Server;
        Layout = new RowLayout(settings, columns, usrloc, program);

        // Rows name sockets, so the module that opens them must come first.
        program.Scope.Modules.Require<ListenSettings>();
    }

    public RowLayout Layout { get; }

    /// <summary>These two are there once the module has started, unless <c>db_mode</c> is 0.</summary>
    public RowReader Reader { get; private set; } = null!;

    public RowWriter Writer { get; private set; } = null!;

    private bool WritesLater => _settings.Mode is DatabaseMode.WriteThrough or DatabaseMode.WriteBack;

    public override void Start()
    {
        // Memory and rows agree only under the settings with which they were loaded.
        string source = _settings.Database is { } database
            ? $"db_mode {_settings.ModeNumber} on {database} with use_domain {(_usrloc.UsesDomain ? 1 : 0)}"
            : "db_mode 0";
        if (_usrloc.Locations.Source is { } running && running != source)
        {
            throw new ConfigException($"usrloc runs in {running}", $"restart the server to change that to {source}");
        }

        _server.Changeover.OnceAccepted(() =>
        {
            _usrloc.Locations.Source = source;
            _wasInUse = true;
        });

        if (_settings.Mode == DatabaseMode.DatabaseOnly && (_usrloc.DropsLost || _usrloc.ClosesExpired))
        {
            _server.Log.Write(
                LogLevel.Warning, "usrloc", "handle_lost_tcp and close_expired_tcp do nothing in db_mode 3");
        }

        if (_settings.Database is not null)
        {
            Reader = new RowReader(Layout);
            Writer = new RowWriter(Layout);
        }
    }

    public override void Listen()
    {
        foreach (LocationTable table in _settings.Database is null ? [] : _usrloc.Locations.Tables)
        {
            var loader = new TableLoader(Layout, Reader);
            Load(table, loader);
            if (_settings.Mode == DatabaseMode.DatabaseOnly)
            {
                LocationTable Copy() => loader.Copy(table.Name);
                _server.Changeover.OnceAccepted(
                    () => (table.Survey ??= new RowSurvey(_server) { Read = Copy }).Read = Copy);
            }
        }
    }

    public override void Stop()
    {
        // After a swap the next program goes on with what is pending, if it has this module.
        if (WritesLater && _wasInUse && (_server.Changeover.Running<StorageModule>() ?? this) == this)
        {
            foreach (LocationTable table in _usrloc.Locations.Tables.Where(table => table.Pending?.Count > 0))
            {
                FlushAtEnd(table);
            }
        }
    }

    /// <summary>For the timer. It does nothing while the last time's work goes on.</summary>
    public async Task TidyAsync(Worker worker)
    {
        if (_settings.Mode is not (DatabaseMode.None or DatabaseMode.ReadOnly) && _usrloc.Locations.Tidying.TryEnter())
        {
            try
            {
                await TidyInTurnAsync(worker);
            }
            catch (Exception fault)
            {
                _server.ReportBug(fault);
            }
        }
    }

    /// <summary>For a command. Gives why not all is written, if it is not.</summary>
    public async ValueTask<string?> FlushAsync(Worker worker)
    {
        if (_settings.Mode is DatabaseMode.None or DatabaseMode.ReadOnly)
        {
            return null;
        }

        while (!Sweeper.SweepSlice(worker, _usrloc.Locations, _usrloc, Binding.Now(_server)))
        {
            await worker.Loop.Delay(TimeSpan.FromMilliseconds(1));
        }

        return await _usrloc.Locations.Tidying.EnterAsync(new Deadline(worker.Loop, Patience))
            ? await TidyInTurnAsync(worker)
            : "an earlier flush has not ended";
    }

    private void Load(LocationTable table, TableLoader loader)
    {
        try
        {
            if (!table.IsLoaded)
            {
                table.Pending ??= WritesLater ? new PendingRows() : null;
                loader.Start(table);
                table.IsLoaded = true;
            }
        }
        catch (DatabaseException error)
        {
            throw new ConfigException($"usrloc: {error.Message}");
        }
    }

    private async ValueTask<string?> TidyInTurnAsync(Worker worker)
    {
        try
        {
            string? firstFault = null;
            var link = SqlLink.For(worker, _settings.Database!);
            foreach (LocationTable table in _usrloc.Locations.Tables.Where(table => table.IsLoaded))
            {
                string? fault = await new RowFlusher(Writer, _server.Log).FlushAsync(link, table, takesTurns: true);
                if (fault is null && (!WritesLater || _settings.CleansAllRows))
                {
                    fault = await new RowCleaner(Layout, Reader).CleanAsync(link, worker, table);
                }

                if (fault is not null)
                {
                    string waiting = WritesLater ? $"; {table.Pending!.Count} changes wait for the next time" : "";
                    _server.Log.Write(LogLevel.Error, "usrloc", $"table {table.Name}: {fault}{waiting}");
                    firstFault ??= fault;
                }
            }

            return firstFault;
        }
        finally
        {
            _usrloc.Locations.Tidying.Leave();
        }
    }

    private void FlushAtEnd(LocationTable table)
    {
        string? fault;
        try
        {
            using Connection connection = _settings.Database!.Open();
            var flusher = new RowFlusher(Writer, _server.Log);
            fault = flusher.FlushAsync(SqlLink.For(connection), table, takesTurns: false).AsTask().Result;
        }
        catch (DatabaseException error)
        {
            fault = error.Message;
        }

        if (fault is not null)
        {
            _server.Log.Write(
                LogLevel.Error, "usrloc", $"table {table.Name}: {fault}; {table.Pending!.Count} changes are lost");
        }
    }
}
