using Tandem.Data.Schema;
using Tandem.Script.Binding;
using Tandem.Script.Variables;

namespace Tandem.Modules.Acc;

/// <summary>What the rows of a record hold.</summary>
[Module("acc")]
internal sealed class AccColumns(AccSettings settings)
{
    // That of the narrowest extra columns that Kamailio's default config adds.
    public const int ExtraWidth = 64;

    private ExtraFields _extras = ExtraFields.None;
    private RowShape? _shape;

    /// <summary>The column of the method.</summary>
    [Parameter("acc_method_column")]
    public string Method { get; set; } = "method";

    /// <summary>The column of the From tag.</summary>
    [Parameter("acc_from_tag_column")]
    public string FromTag { get; set; } = "from_tag";

    /// <summary>The column of the To tag.</summary>
    [Parameter("acc_to_tag_column")]
    public string ToTag { get; set; } = "to_tag";

    /// <summary>The column of the Call-ID.</summary>
    [Parameter("acc_callid_column")]
    public string CallId { get; set; } = "callid";

    /// <summary>The column of the status code.</summary>
    [Parameter("acc_sip_code_column")]
    public string Code { get; set; } = "sip_code";

    /// <summary>The column of the reason phrase.</summary>
    [Parameter("acc_sip_reason_column")]
    public string Reason { get; set; } = "sip_reason";

    /// <summary>The column of the time.</summary>
    [Parameter("acc_time_column")]
    public string Time { get; set; } = "time";

    /// <summary>More columns: <c>column=$variable;…</c>.</summary>
    [Parameter("db_extra")]
    public Text Extras { get; set; }

    /// <summary>Writes NULL, and not empty text, for an extra column whose variable has no value.</summary>
    [Parameter("acc_extra_nullable")]
    public bool AllowsNull { get; set; }

    private Text[] TimeColumns => settings.TimeMode switch
    {
        0 => [],
        1 => [settings.TimeField, settings.MicrosecondsField],
        _ => [settings.TimeField],
    };

    /// <summary>Reads <c>db_extra</c>, which without a database may name variables that do not exist.</summary>
    /// <exception cref="ConfigException">It is malformed.</exception>
    public void Prepare(Scope scope)
    {
        _extras = AccDatabase.Parse<ExtraFields>("db_extra", Extras, scope);
        Text[] more =
        [
            .. TimeColumns,
            .. _extras.Fields.Select(extra => extra.Name),
            .. settings.Legs.Fields.Select(leg => leg.Name),
        ];
        _shape = new RowShape(
            [Time],
            [
                Standard(Method, "method"), Standard(FromTag, "from_tag"), Standard(ToTag, "to_tag"),
                Standard(CallId, "callid"), Standard(Code, "sip_code"), Standard(Reason, "sip_reason"),
                .. more.Select(name => (name.ToString(), ExtraWidth)),
            ]);
    }

    /// <summary>One row for each leg of the call. They outlast the run.</summary>
    public List<AccRow> RowsOf(Run run, string table, in AccRecord record)
    {
        List<Value> shared =
        [
            record.Method.Keep(), record.FromTag.Keep(), record.ToTag.Keep(), record.CallId.Keep(), record.Code.Keep(),
            record.Reason.Keep(), .. TimeValues(run, record),
        ];
        foreach ((_, Variable source) in _extras.Fields)
        {
            shared.Add(Cell(run, source.Evaluate(run)));
        }

        List<AccRow> rows = [];
        foreach (int leg in Enumerable.Range(0, settings.Legs.CountLegs(run)))
        {
            IEnumerable<Value> own = settings.Legs.Fields.Select(each => Cell(run, LegFields.Read(run, each.Avp, leg)));
            rows.Add(new AccRow(table, _shape!, [record.Time], [.. shared, .. own]));
        }

        return rows;
    }

    private static (string, int) Standard(string name, string column) =>
        (name, StandardTables.ColumnOf("acc", column)!.Length);

    private Value[] TimeValues(Run run, in AccRecord record) => settings.TimeMode switch
    {
        0 => [],
        1 => [record.Time.ToUnixTimeSeconds(), record.Microseconds],
        2 => [Text.From($"{record.Time.ToUnixTimeSeconds()}.{record.Microseconds:000000}")],
        _ => [settings.FormatTime(run, record.Time).Keep()],
    };

    // A number goes as text too, which a column of any type takes.
    private Value Cell(Run run, Value value) =>
        value.IsNull && AllowsNull ? Value.Null : value.ToText(run.Arena).Keep();
}
