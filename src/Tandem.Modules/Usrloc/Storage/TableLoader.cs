using Tandem.Data;
using Connection = Tandem.Data.Connection;

namespace Tandem.Modules.Usrloc;

/// <summary>
/// Reads whole location tables. It blocks, so it is not for a worker, and throws <see cref="DatabaseException"/>.
/// </summary>
internal sealed class TableLoader(RowLayout layout, RowReader rows)
{
    private const int Version = 9;

    private StorageSettings Settings => layout.Settings;

    private Statement WasConnected => $"{new SqlName(layout.Columns.ConnectionId)} > 0";

    /// <summary>Checks the table's layout, and fills memory if the mode asks for that.</summary>
    public void Start(LocationTable table)
    {
        bool loads = Settings.Mode == DatabaseMode.ReadOnly
            || (Settings.Mode != DatabaseMode.DatabaseOnly && Settings.LoadsAtStart);
        using (TableReader reader = Settings.Database!.OpenReader())
        {
            if (Settings.ChecksVersion)
            {
                reader.CheckVersion(table.Name, Version);
            }

            // Expired rows are loaded too, so that the timer deletes them and runs their event route.
            Statement wanted = Settings.DropsConnectedRows
                ? (Statement)$"{layout.IsOwn} and not coalesce({WasConnected}, 1 = 0)"
                : layout.IsOwn;
            Statement none = Statement.Verbatim("1 = 0");
            Dictionary<Text, XavpList> attributes = [];
            if (layout.HasAttributes)
            {
                Statement query = rows.SelectAttributes(table.Name, loads ? Statement.Verbatim("1 = 1") : none);
                reader.Read(
                    RowLayout.AttributesOf(table.Name).Name, query, row => RowReader.ReadAttribute(row, attributes));
            }

            var report = new LoadReport(layout.Program.Server.Log, "usrloc", isStrict: false);
            Fill(table, reader, loads ? wanted : none, attributes, report.Skip);
        }

        if (loads && Settings.DropsConnectedRows && Settings.Mode != DatabaseMode.ReadOnly)
        {
            using Connection connection = Settings.Database.Open();
            connection.Execute(RowCleaner.Delete(layout, table.Name, $"{layout.IsOwn} and {WasConnected}"));
        }
    }

    /// <summary>A copy of the live rows, without their attributes.</summary>
    public LocationTable Copy(string name)
    {
        var copy = new LocationTable(name, LocationTable.ShardCount, layout.Program.Server.Secret);
        using TableReader reader = Settings.Database!.OpenReader();
        Fill(copy, reader, $"not ({layout.HasExpired(Binding.Now(layout.Program.Server))})", [], onBadRow: _ => { });
        return copy;
    }

    private void Fill(
        LocationTable table,
        TableReader reader,
        Statement condition,
        Dictionary<Text, XavpList> attributes,
        Action<string> onBadRow)
    {
        List<Binding> scratch = [];
        reader.Read(table.Name, rows.Select(table.Name, condition), row =>
        {
            if (rows.Read(table.Name, row, onBadRow) is not { } binding)
            {
                return;
            }

            binding.Attributes = attributes.GetValueOrDefault(binding.Ruid);
            using AorEdit edit = table.Edit(binding.Aor.Span, scratch);
            edit.Bindings.PutRead(binding, layout.Usrloc.PutsNewestFirst);
            if (!edit.TryCommit(isStored: true))
            {
                onBadRow($"table {table.Name}: {TableReader.Describe(row)}: the user or the table is full");
            }
        });
    }
}
