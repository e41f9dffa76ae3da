using Tandem.Data;

namespace Tandem.Modules.Usrloc;

internal enum EditOutcome
{
    Stored,

    /// <summary>The change itself said no.</summary>
    Withdrawn,

    /// <summary>The user, or the table, would hold too many.</summary>
    Full,

    /// <summary>The database failed, which is logged.</summary>
    Failed,
}

/// <summary>Reads and changes a user's bindings, wherever <c>db_mode</c> has them. A run parks if it must.</summary>
[Module("usrloc")]
internal sealed class BindingStore(StorageModule storage, StorageSettings settings, UsrlocModule usrloc)
{
    /// <summary>Whether a change waits for the database. If not, <see cref="LocationTable.Edit"/> is enough.</summary>
    public bool WritesAtOnce => settings.Mode is DatabaseMode.WriteThrough or DatabaseMode.DatabaseOnly;

    public bool IsUncached => settings.Mode == DatabaseMode.DatabaseOnly;

    /// <summary>Fills the list, in order and with what has expired. False if the database failed.</summary>
    public ValueTask<bool> ReadAsync(
        Requester requester, LocationTable table, ReadOnlySpan<byte> aor, List<Binding> bindings)
    {
        if (IsUncached)
        {
            return ReadRowsAsync(requester, table, storage.Layout.BelongsTo(new Text(aor.ToArray())), bindings);
        }

        table.Read(aor, bindings);
        return new(true);
    }

    /// <summary>Asks the database, if one is in use, whose binding has a ruid. The list is for scratch.</summary>
    public async ValueTask<Text?> FindOwnerAsync(
        Requester requester, LocationTable table, Text ruid, List<Binding> scratch)
    {
        bool isFound = settings.Mode is not (DatabaseMode.None or DatabaseMode.ReadOnly)
            && await ReadRowsAsync(requester, table, $"{storage.Layout.Ruid} = {(Value)ruid}", scratch)
            && scratch.Count > 0;
        return isFound ? scratch[0].Aor : null;
    }

    /// <summary>
    /// Fills the list, has it changed, and stores all of that or nothing. Afterwards the list is what is stored. Edits
    /// of one user take turns, so each sees what the last one left.
    /// </summary>
    /// <param name="change">Must not wait. It gives false to leave all as it was.</param>
    public async ValueTask<EditOutcome> EditAsync(
        Requester requester, LocationTable table, Text aor, List<Binding> bindings, Func<bool> change)
    {
        if (!WritesAtOnce)
        {
            return EditInMemory(table, aor, bindings, change);
        }

        if (!await table.Turns.EnterAsync(aor, new Deadline(requester.Worker.Loop, settings.Database!.Driver.Limit)))
        {
            table.Read(aor.Span, bindings);
            Complain(requester, table, $"earlier changes of {aor} did not end in time");
            return EditOutcome.Failed;
        }

        try
        {
            return await ReadAsync(requester, table, aor.Span, bindings)
                ? await WriteThroughAsync(requester, table, aor, bindings, change)
                : EditOutcome.Failed;
        }
        finally
        {
            table.Turns.Leave(aor);
        }
    }

    private static EditOutcome EditInMemory(LocationTable table, Text aor, List<Binding> bindings, Func<bool> change)
    {
        using AorEdit edit = table.Edit(aor.Span, bindings);
        EditOutcome outcome = !change() ? EditOutcome.Withdrawn
            : edit.TryCommit() ? EditOutcome.Stored
            : EditOutcome.Full;
        if (outcome != EditOutcome.Stored)
        {
            edit.Revert();
        }

        return outcome;
    }

    // While the rows were written, the timer or a ping may have touched the bindings that this edit left alone.
    private static bool TryRemember(LocationTable table, Text aor, List<Binding> before, List<Binding> after)
    {
        using AorEdit edit = table.Edit(aor.Span, []);
        for (int i = after.Count - 1; i >= 0; i--)
        {
            int old = before.IndexOfRuid(after[i].Ruid.Span, near: i);
            if (old < 0 || !before[old].HasSameRow(after[i]))
            {
                continue;
            }

            if (edit.Bindings.IndexOfRuid(after[i].Ruid.Span, near: i) is >= 0 and var current)
            {
                after[i] = edit.Bindings[current];
            }
            else
            {
                after.RemoveAt(i);
            }
        }

        edit.Replace(after);
        return edit.TryCommit(isStored: true);
    }

    // A database that is down would otherwise be logged for each REGISTER.
    private static void Complain(Requester requester, LocationTable table, string fault)
    {
        LogContext about = requester.Run is null ? default : LogContext.Of(requester.Run);
        requester.Worker.Complaints.Write(LogLevel.Error, $"location table {table.Name}: {fault}", about);
        if (requester.Run is { Trace: not null } run)
        {
            run.Note(fault);
        }
    }

    private async ValueTask<EditOutcome> WriteThroughAsync(
        Requester requester, LocationTable table, Text aor, List<Binding> bindings, Func<bool> change)
    {
        List<Binding> before = [.. bindings];
        EditOutcome outcome = !change() ? EditOutcome.Withdrawn
            : bindings.Count > Math.Max(before.Count, LocationTable.MaxBindingsOfAor) ? EditOutcome.Full
            : await StoreAsync(requester, table, aor, before, bindings);
        if (outcome != EditOutcome.Stored)
        {
            bindings.Clear();
            bindings.AddRange(before);
        }

        return outcome;
    }

    private async ValueTask<EditOutcome> StoreAsync(
        Requester requester, LocationTable table, Text aor, List<Binding> before, List<Binding> after)
    {
        List<RowChange> changes = RowChange.Between(before, after);
        var link = SqlLink.For(requester, settings.Database!);
        QueryResult result = await storage.Writer.WriteAsync(link, table.Name, changes);
        EditOutcome outcome = EditOutcome.Failed;
        if (result.Error is { } fault)
        {
            Complain(requester, table, fault);
        }
        else
        {
            table.Survey?.Note(aor, after);
            outcome = IsUncached || TryRemember(table, aor, before, after) ? EditOutcome.Stored : EditOutcome.Full;
        }

        // A write that timed out may have been carried out, and a script may roll one back. The timer sets it right.
        bool isKnown = result.Error is null
            ? outcome == EditOutcome.Stored && !link.InTransaction
            : result.Failure == Failure.Rejected && settings.Database!.Driver.HasTransactions;
        if (!isKnown)
        {
            changes.ForEach(one => table.Pending?.Doubt(one.Binding));
        }

        return outcome;
    }

    private async ValueTask<bool> ReadRowsAsync(
        Requester requester, LocationTable table, Statement condition, List<Binding> bindings)
    {
        bindings.Clear();
        var link = SqlLink.For(requester, settings.Database!);
        QueryResult rows = await link.QueryAsync(
            $"{storage.Reader.Select(table.Name, condition)} limit {LocationTable.MaxBindingsOfAor}");
        Dictionary<Text, XavpList> attributes = [];
        string? fault = rows.Error;
        if (rows.Rows > 0 && storage.Layout.HasAttributes)
        {
            QueryResult fields = await link.QueryAsync(storage.Reader.SelectAttributes(table.Name, condition));
            fields.ForEach(row => RowReader.ReadAttribute(row, attributes));
            fault = fields.Error;
        }

        if (fault is not null)
        {
            Complain(requester, table, fault);
            return false;
        }

        rows.ForEach(row =>
        {
            if (storage.Reader.Read(table.Name, row, why => Complain(requester, table, why)) is { } binding)
            {
                binding.Attributes = attributes.GetValueOrDefault(binding.Ruid);
                bindings.PutRead(binding, usrloc.PutsNewestFirst);
            }
        });
        return true;
    }
}
