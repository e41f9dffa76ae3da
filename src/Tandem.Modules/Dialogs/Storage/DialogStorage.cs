using Tandem.Data;
using Connection = Tandem.Data.Connection;

namespace Tandem.Modules.Dialogs;

/// <summary>Keeps answered calls in a database, so that they outlast a restart.</summary>
[Module("dialog")]
internal sealed class DialogStorage : Module
{
    private const int AtOnce = 1;
    private const int Periodic = 2;

    private static readonly TimeSpan Pause = TimeSpan.FromSeconds(1);

    private readonly DialogModule _dialogs;
    private readonly DialogColumns _columns;
    private readonly RoutingProgram _program;
    private readonly DatabaseLink _link;
    private DialogRows? _rows;
    private DialogWriter? _writer;
    private Repeater? _timer;
    private bool _wasInUse;

    public DialogStorage(DialogModule dialogs, DialogColumns columns, Databases databases, RoutingProgram program)
    {
        (_dialogs, _columns, _program) = (dialogs, columns, program);
        _link = new DatabaseLink(databases, "dialog");

        // Rows name sockets, so the module that opens them must come first.
        program.Scope.Modules.Require<ListenSettings>();
    }

    /// <summary>The database.</summary>
    [Parameter("db_url")]
    public string Url { get; set; } = "mysql://kamailio:kamailiorw@localhost/kamailio";

    /// <summary>
    /// When a change is written. 0: never. 1: at once. 2: every <c>db_update_period</c>. 3: at the stop.
    /// </summary>
    [Parameter("db_mode", Min = 0, Max = 3)]
    public int Mode { get; set; }

    /// <summary>The seconds between two writes in <c>db_mode</c> 2.</summary>
    [Parameter("db_update_period", Min = 1)]
    public int Period { get; set; } = 60;

    /// <summary>Whether the start leaves the rows unread.</summary>
    [Parameter("db_skip_load")]
    public bool SkipsLoad { get; set; }

    private Server Server => _program.Server;

    private DialogTable Table => _dialogs.Table;

    /// <summary>
    /// Loads the dialogs with a Call-ID that are in the table and not in memory, such as another server's.
    /// </summary>
    [Function("dlg_db_load_callid")]
    public ValueTask<int> LoadAsync(Run run, Text callid) => LoadSomeAsync(run, callid);

    /// <summary>The same for every Call-ID.</summary>
    [Function("dlg_db_load_extra")]
    public ValueTask<int> LoadAsync(Run run) => LoadSomeAsync(run, null);

    public override void Validate()
    {
        if (Mode != 0)
        {
            _link.Find(Url);
            _rows = new DialogRows(_columns, _dialogs.Settings, _program, _link.Database.Driver.Url.Scheme == "postgres");
            _writer = new DialogWriter(_rows, _link.Database, _columns.Table, Server.Log);
        }
    }

    public override void Listen()
    {
        if (Mode == 0)
        {
            Server.Changeover.OnceAccepted(() => Table.Pending = null);
            return;
        }

        _link.Connect((_columns.Table, 7), (_columns.VariableTable, 1));
        string target = $"{_link.Database} {_columns.Table} {_columns.VariableTable}";
        List<Dialog> loaded = Table.Pending?.Target == target || SkipsLoad ? [] : ReadAll();
        Server.Changeover.OnceAccepted(() => TakeOver(target, loaded));
        _timer = new Repeater(Server, Mode == Periodic ? TimeSpan.FromSeconds(Period) : TimeSpan.Zero, FlushInTurnAsync);
        _timer.Start();
    }

    public override void Stop()
    {
        _timer?.Stop();

        // After a swap the next program goes on with what is pending, if it has this module.
        if (_wasInUse && (Server.Changeover.Running<DialogStorage>() ?? this) == this && Table.Pending is { } pending)
        {
            // A call that has ended keeps its row while its transactions last, and must not come back from it.
            Table.All().FindAll(dialog => dialog.State == DialogState.Deleted).ForEach(Table.Remove);
            Table.Pending = null;
            FlushAtEnd(pending);
        }
    }

    private void TakeOver(string target, List<Dialog> loaded)
    {
        _wasInUse = true;
        if (Table.Pending?.Target != target)
        {
            Table.Pending = new PendingDialogs { Target = target };
            foreach (Dialog dialog in Table.All())
            {
                dialog.Unmark(DialogMarks.Stored);
                dialog.Mark(DialogMarks.Written);
                Table.Touch(dialog);
            }
        }

        EventLoop loop = Server.Workers[0].Loop;
        Table.Pending.Wake = Mode == AtOnce ? () => loop.Post(() => _ = FlushWhilePendingAsync(loop)) : null;
        loaded.ForEach(Admit);
        Table.Pending.Wake?.Invoke();
    }

    private List<Dialog> ReadAll()
    {
        var report = new LoadReport(Server.Log, "dialog", isStrict: false);
        Dictionary<DialogId, Dialog> found = [];
        try
        {
            using TableReader reader = _link.Database.OpenReader();
            reader.Read(_columns.Table, _rows!.SelectDialogs(), row => ReadDialog(row, found, report));
            reader.Read(_columns.VariableTable, _rows.SelectVariables(), row => ReadVariable(row, found));
        }
        catch (DatabaseException error)
        {
            throw new ConfigException($"dialog: {error.Message}");
        }

        return [.. found.Values];
    }

    private async ValueTask<int> LoadSomeAsync(Run run, Text? callId)
    {
        if (_rows is null)
        {
            return run.Fail("there is no table of dialogs while db_mode is 0");
        }

        var report = new LoadReport(Server.Log, "dialog", isStrict: false);
        Dictionary<DialogId, Dialog> found = [];
        QueryResult result = await _link.QueryAsync(run, _rows.SelectDialogs(callId));
        result.ForEach(row => ReadDialog(row, found, report));
        DialogId?[] asked = callId is null && found.Count > 0 ? [null] : [.. found.Keys.Select(id => (DialogId?)id)];
        foreach (DialogId? id in asked)
        {
            result = result.Error is null ? await _link.QueryAsync(run, _rows.SelectVariables(id)) : result;
            result.ForEach(row => ReadVariable(row, found));
        }

        if (result.Error is not null)
        {
            return -1;
        }

        foreach (Dialog dialog in found.Values)
        {
            Admit(dialog);
        }

        return 1;
    }

    private static void ReadVariable(Row row, Dictionary<DialogId, Dialog> found)
    {
        try
        {
            if (found.TryGetValue(DialogRows.IdOf(row), out Dialog? dialog))
            {
                DialogRows.ReadVariable(row, dialog);
            }
        }
        catch (RowException)
        {
            // With no number it is no dialog's.
        }
    }

    private void ReadDialog(Row row, Dictionary<DialogId, Dialog> found, LoadReport report)
    {
        try
        {
            if (Table.Find(DialogRows.IdOf(row)) is null)
            {
                Dialog dialog = _rows!.Read(row);
                found[dialog.Id] = dialog;
            }
        }
        catch (RowException fault)
        {
            report.Skip($"table {_columns.Table}: {TableReader.Describe(row)}: {fault.Message}");
        }
    }

    private void Admit(Dialog dialog)
    {
        (Membership[] profiles, dialog.Profiles) = (dialog.Profiles, []);
        if (!Table.TryNumber(dialog, dialog.Id) || !Table.TryAdd(dialog))
        {
            return;
        }

        Table.Recount(DialogState.Unconfirmed, dialog.State);
        foreach (Membership membership in Enumerable.Reverse(profiles))
        {
            ProfileFunctions.Join(dialog, membership);
        }

        // That worker's loop may not run yet, nor the program be the server's.
        dialog.Worker.Loop.Post(() => DialogTimeouts.Reschedule(dialog, _dialogs.Settings));
    }

    private async Task FlushWhilePendingAsync(EventLoop loop)
    {
        if (Table.Pending is not { IsFlushing: false } pending)
        {
            return;
        }

        pending.IsFlushing = true;
        try
        {
            string? outage = null;
            while (Table.Pending == pending && pending.Count > 0 && Server.Changeover.Running<DialogStorage>() == this)
            {
                // Changes that come meanwhile share the next commit.
                outage = await FlushAsync(pending, wasDown: outage is not null);
                if (outage is not null)
                {
                    await loop.Delay(Pause);
                }
            }
        }
        catch (Exception fault)
        {
            Server.ReportBug(fault);
        }

        pending.IsFlushing = false;

        // A reload may have come between.
        if (pending.Count > 0 && Server.Changeover.Running<DialogStorage>() is { } next && next != this)
        {
            pending.Wake?.Invoke();
        }
    }

    private async ValueTask FlushInTurnAsync()
    {
        if (Table.Pending is { IsFlushing: false } pending)
        {
            pending.IsFlushing = true;
            try
            {
                await FlushAsync(pending, wasDown: false);
            }
            finally
            {
                pending.IsFlushing = false;
            }
        }
    }

    private async ValueTask<string?> FlushAsync(PendingDialogs pending, bool wasDown)
    {
        string? fault = await _writer!.FlushAsync(SqlLink.For(Server.Workers[0], _link.Database), pending);
        if (fault is not null && !wasDown)
        {
            Report($"{fault}; {pending.Count} changes wait");
        }

        return fault;
    }

    private void Report(string fault) => Server.Log.Write(LogLevel.Error, "dialog", $"table {_columns.Table}: {fault}");

    private void FlushAtEnd(PendingDialogs pending)
    {
        string? fault = null;
        try
        {
            if (pending.Count + pending.Taken.Length > 0)
            {
                using Connection connection = _link.Database.Open();
                fault = _writer!.FlushAsync(SqlLink.For(connection), pending).AsTask().GetAwaiter().GetResult();
            }
        }
        catch (DatabaseException error)
        {
            fault = error.Message;
        }

        if (fault is not null)
        {
            Report($"{fault}; {pending.Count} changes are lost");
        }
    }
}
