using Tandem.Data;

namespace Tandem.Modules.Usrloc;

/// <summary>
/// How one program's location tables spell users and times, which is as Kamailio does on that engine.
/// </summary>
internal sealed class RowLayout(
    StorageSettings settings, ColumnNames columns, UsrlocModule usrloc, RoutingProgram program)
{
    public StorageSettings Settings => settings;

    public ColumnNames Columns => columns;

    public UsrlocModule Usrloc => usrloc;

    public RoutingProgram Program => program;

    public SqlName Ruid => new(columns.Ruid);

    public bool HasAttributes => usrloc.ContactXavp is { Length: > 0 };

    /// <summary>The user's column, and with <c>use_domain</c> the domain's.</summary>
    public string[] AorColumns => usrloc.UsesDomain ? [columns.User, columns.Domain] : [columns.User];

    /// <summary>A condition for the rows that <c>server_id_filter</c> lets this server load and clean.</summary>
    public Statement IsOwn => settings.FiltersByServer
        ? (Statement)$"{new SqlName(columns.ServerId)} = {program.Settings.ServerId}"
        : Statement.Verbatim("1 = 1");

    private bool HasJulianDays => !settings.HasUnixTimes && settings.Database!.Driver.Url.Scheme == "sqlite";

    public static SqlName AttributesOf(string table) => new($"{table}_attrs");

    public static Statement List(IEnumerable<Text> texts) =>
        Statement.Join(", ", texts.Select(Statement (text) => $"{(Value)text}"));

    /// <summary>One value for each of <see cref="AorColumns"/>.</summary>
    public Text[] Split(Text aor)
    {
        int at = aor.Span.LastIndexOf((byte)'@');
        return usrloc.UsesDomain ? [aor[..Math.Max(at, 0)], aor[(at + 1)..]] : [aor];
    }

    /// <summary>A condition for the rows of an address of record.</summary>
    public Statement BelongsTo(Text aor) => Statement.Join(
        " and ", AorColumns.Zip(Split(aor), Statement (column, part) => $"{new SqlName(column)} = {(Value)part}"));

    /// <summary>A condition for the rows that had expired by a time. A permanent one has the time 0.</summary>
    public Statement HasExpired(long time) =>
        $"{new SqlName(columns.Expires)} <= {Time(time)} and {new SqlName(columns.Expires)} <> {Time(0)}";

    public Statement Time(long seconds) =>
        settings.HasUnixTimes ? (Statement)$"{seconds}" : (Statement)$"{DateTimeOffset.FromUnixTimeSeconds(seconds)}";

    /// <summary>SQLite stores the Julian day of noon as a whole number, so it is told to do the sum itself.</summary>
    public Statement SelectTime(string column) => HasJulianDays
        ? (Statement)$"cast(round(({new SqlName(column)} - 2440587.5) * 86400) as integer) as {new SqlName(column)}"
        : (Statement)$"{new SqlName(column)}";
}
