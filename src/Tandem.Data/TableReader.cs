namespace Tandem.Data;

/// <summary>
/// Reads whole tables, all as of one moment, on a connection of its own. It blocks, so it is not for a worker. Each
/// member throws a <see cref="DatabaseException"/> that names the table.
/// </summary>
internal sealed class TableReader : IDisposable
{
    private const int ShownValues = 6;
    private const int ShownLength = 40;

    private readonly Connection _connection;
    private readonly DatabaseUrl _url;
    private readonly SqlName _versions;

    /// <param name="connection">Is closed with the reader.</param>
    public TableReader(Connection connection, DatabaseUrl url, string versionTable)
    {
        _url = url;
        _versions = new SqlName(versionTable);
        _connection = connection;
        try
        {
            _connection.Execute(Statement.Verbatim(_connection.Dialect.BeginReading));
        }
        catch
        {
            _connection.Dispose();
            throw;
        }
    }

    /// <summary>Gives the table's number in the version table, which must be one of those accepted.</summary>
    public int CheckVersion(string table, params int[] accepted)
    {
        long? version = null;
        Read(
            _versions.Name,
            $"select table_version from {_versions} where table_name = {table}",
            row => version = row.Integer(0));
        if (accepted.Any(known => known == version))
        {
            return (int)version!;
        }

        string found = version is null ? $"has no row in {_versions.Name}" : $"has version {version}";
        throw new DatabaseException(
            $"table {table} of {_url} {found}, and must have version {string.Join(" or ", accepted)}");
    }

    /// <summary>In any letter case; empty if there is no such table.</summary>
    public HashSet<string> ColumnsOf(string table)
    {
        var columns = new HashSet<string>(StringComparer.OrdinalIgnoreCase);
        Read(table, _connection.Dialect.ListColumns(table), row => columns.Add(row.String(0)!));
        return columns;
    }

    /// <summary>Reads some columns of every row, in the database's own order.</summary>
    public void Read(string table, IReadOnlyList<string> columns, Action<Row> onRow) =>
        Read(table, $"select {SqlName.List(columns)} from {new SqlName(table)}", onRow);

    /// <param name="table">Names the source in errors.</param>
    /// <param name="onRow">Throws <see cref="RowException"/> for a bad row.</param>
    public void Read(string table, Statement query, Action<Row> onRow)
    {
        try
        {
            _connection.Execute(query, row =>
            {
                try
                {
                    onRow(row);
                }
                catch (RowException fault)
                {
                    throw new DatabaseException($"{Describe(row)}: {fault.Message}");
                }
            });
        }
        catch (DatabaseException error)
        {
            throw new DatabaseException($"table {table} of {_url}: {error.Message}", error.Failure);
        }
    }

    /// <summary>Names a row by its first values, for an error or a warning.</summary>
    public static string Describe(Row row)
    {
        IEnumerable<string> values = Enumerable.Range(0, row.Count)
            .Where(column => !row.Bytes(column).IsEmpty)
            .Take(ShownValues)
            .Select(column => $"{row.NameOf(column)}={Shorten(row.String(column)!)}");
        return $"the row with {string.Join(", ", values.DefaultIfEmpty("no values"))}";
    }

    public void Dispose() => _connection.Dispose();

    private static string Shorten(string text) => text.Length > ShownLength ? text[..ShownLength] + "..." : text;
}
