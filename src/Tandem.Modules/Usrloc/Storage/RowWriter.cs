using System.Globalization;
using Tandem.Data;

namespace Tandem.Modules.Usrloc;

/// <summary>Writes changes of bindings to a table and its attributes: all of them or none.</summary>
internal sealed class RowWriter(RowLayout layout)
{
    // MySQL's locks on the gaps of an index can set two unrelated users against each other.
    private const int DeadlockRetries = 2;

    private static readonly QueryResult Nothing = new();

    private readonly Field[] _fields = FieldsOf(layout);

    private delegate Statement Spelling(Binding binding);

    private string[] KeyColumns => [layout.Columns.Ruid, .. layout.AorColumns];

    public async ValueTask<QueryResult> WriteAsync(SqlLink link, string table, List<RowChange> changes)
    {
        for (int retries = link.InTransaction ? 0 : DeadlockRetries; ; retries--)
        {
            QueryResult result = await TryWriteAsync(link, table, changes);
            if (retries == 0 || result.Error?.Contains("deadlock", StringComparison.OrdinalIgnoreCase) != true)
            {
                return result;
            }
        }
    }

    // Kamailio keeps unsigned numbers in signed columns, by their bits.
    private static Field[] FieldsOf(RowLayout layout)
    {
        ColumnNames columns = layout.Columns;
        return
        [
            new(columns.Contact, row => $"{(Value)row.Uri}"),
            new(columns.Expires, row => layout.Time(row.ExpiresAt == Binding.Permanent ? 0 : row.ExpiresAt)),
            new(columns.Q, row => Spell(row.Q)),
            new(columns.CallId, row => $"{(Value)row.CallId}"),
            new(columns.CSeq, row => $"{(int)row.CSeq}"),
            new(columns.Flags, row => $"{(int)row.Flags}"),
            new(columns.BranchFlags, row => $"{(int)row.BranchFlags}"),
            new(columns.UserAgent, row => $"{(Value)row.UserAgent}"),
            new(columns.Received, row => OrNull(row.Received)),
            new(columns.Path, row => OrNull(row.Path)),
            new(columns.Socket, row => OrNull(row.SocketName)),
            new(columns.Methods, row => $"{(row.Methods == Binding.AllMethods ? Value.Null : (int)row.Methods)}"),
            new(ColumnNames.Modified, row => layout.Time(row.ModifiedAt)),
            new(columns.Instance, row => OrNull(row.Instance)),
            new(columns.RegId, row => $"{(int)row.RegId}"),
            new(columns.ServerId, row => $"{row.ServerId}"),
            new(columns.ConnectionId, row => $"{row.ShownConnectionId}"),
            new(columns.Keepalive, row => $"{((row.BranchFlags & layout.Usrloc.NatMask) == 0 ? 0 : 1)}"),
        ];
    }

    private static Statement OrNull(Text text) => $"{(text.IsEmpty ? Value.Null : text)}";

    private static Statement Spell(QValue q) =>
        Statement.Verbatim(
            (q.IsSpecified ? q.Thousandths / 1000.0 : -1).ToString("0.0##", CultureInfo.InvariantCulture));

    private async ValueTask<QueryResult> TryWriteAsync(SqlLink link, string table, List<RowChange> changes)
    {
        Binding[] refreshed = [.. changes
            .Where(change => change is { IsRemoval: false, MayHaveRow: true } && !TakesContact(change))
            .Select(change => change.Binding)];

        // The usual REGISTER takes one statement.
        if (changes.Count == 1 && refreshed.Length == 1 && !layout.HasAttributes)
        {
            QueryResult update = await link.QueryAsync(Update(table, refreshed[0]));
            if (update.Error is not null || update.Affected > 0)
            {
                return update;
            }
        }

        Statement ruids = RowLayout.List(refreshed.Select(binding => binding.Ruid));
        QueryResult found = refreshed.Length == 0
            ? Nothing
            : await link.QueryAsync($"select {layout.Ruid} from {new SqlName(table)} where {layout.Ruid} in ({ruids})");
        if (found.Error is not null)
        {
            return found;
        }

        HashSet<Text> stored = [.. Enumerable.Range(0, found.Rows).Select(row => found[row, 0].Text)];
        List<Statement> steps = [.. RowSteps(table, changes, stored), .. AttributeSteps(table, changes)];
        return await link.WriteAsync(layout.Settings.Database!.Driver, steps);
    }

    private bool TakesContact(in RowChange change) =>
        !change.SharesContact
            && (change.MayHaveRow ? !layout.Settings.FindsRowsByRuid : layout.Settings.InsertReplaces);

    private IEnumerable<Statement> RowSteps(string table, List<RowChange> changes, HashSet<Text> stored)
    {
        var name = new SqlName(table);
        Text[] gone = [.. changes
            .Where(change => change.IsRemoval || (change.MayHaveRow && TakesContact(change)))
            .Select(change => change.Binding.Ruid)];
        if (gone.Length > 0)
        {
            yield return $"delete from {name} where {layout.Ruid} in ({RowLayout.List(gone)})";
        }

        List<Statement> rows = [];
        foreach (RowChange change in changes)
        {
            if (TakesContact(change))
            {
                yield return $"delete from {name} where {HasContact(change.Binding)}";
            }

            if (stored.Contains(change.Binding.Ruid))
            {
                yield return Update(table, change.Binding);
            }
            else if (!change.IsRemoval)
            {
                Statement values = Statement.Join(", ", _fields.Select(field => field.Spell(change.Binding)));
                rows.Add($"({Key(change.Binding)}, 0, {values})");
            }
        }

        if (rows.Count > 0)
        {
            Statement columns =
                SqlName.List([.. KeyColumns, layout.Columns.Partition, .. _fields.Select(field => field.Name)]);
            yield return $"insert into {name} ({columns}) values {Statement.Join(", ", rows)}";
        }
    }

    private IEnumerable<Statement> AttributeSteps(string table, List<RowChange> changes)
    {
        SqlName name = RowLayout.AttributesOf(table);
        List<Statement> rows = [];
        foreach ((Binding binding, bool isRemoval, bool mayHaveRow, _) in layout.HasAttributes ? changes : [])
        {
            if (mayHaveRow)
            {
                yield return $"delete from {name} where {layout.BelongsTo(binding.Aor)} and {HasRuid(binding)}";
            }

            // As in Kamailio, a field that holds further fields is not stored.
            foreach (Xavp field in (isRemoval ? null : binding.Attributes?.Items) ?? [])
            {
                if (!field.Value.IsNull)
                {
                    Value text = field.Value.IsText ? field.Value : Text.From(field.Value.ToString());
                    int type = field.Value.IsText ? 0 : 1;
                    rows.Add($"({Key(binding)}, {field.Name}, {type}, {text}, {layout.Time(binding.ModifiedAt)})");
                }
            }
        }

        if (rows.Count > 0)
        {
            Statement columns = SqlName.List([.. KeyColumns, "aname", "atype", "avalue", ColumnNames.Modified]);
            yield return $"insert into {name} ({columns}) values {Statement.Join(", ", rows)}";
        }
    }

    private Statement Key(in Binding binding) => RowLayout.List([binding.Ruid, .. layout.Split(binding.Aor)]);

    private Statement Update(string table, Binding binding)
    {
        Statement values = Statement.Join(
            ", ", _fields.Select(Statement (field) => $"{new SqlName(field.Name)} = {field.Spell(binding)}"));
        return $"update {new SqlName(table)} set {values} where {HasRuid(binding)}";
    }

    private Statement HasRuid(in Binding binding) => $"{layout.Ruid} = {(Value)binding.Ruid}";

    private Statement HasContact(in Binding binding)
    {
        ColumnNames columns = layout.Columns;
        Statement uri = $"{layout.BelongsTo(binding.Aor)} and {new SqlName(columns.Contact)} = {(Value)binding.Uri}";
        return (MatchingMode)layout.Usrloc.Matching switch
        {
            MatchingMode.Contact => uri,
            MatchingMode.ContactAndPath =>
                (Statement)$"{uri} and coalesce({new SqlName(columns.Path)}, '') = {(Value)binding.Path}",
            _ => (Statement)$"{uri} and {new SqlName(columns.CallId)} = {(Value)binding.CallId}",
        };
    }

    private sealed record Field(string Name, Spelling Spell);
}
