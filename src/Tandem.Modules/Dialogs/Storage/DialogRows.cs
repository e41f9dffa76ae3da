using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using Tandem.Data;

namespace Tandem.Modules.Dialogs;

/// <summary>A dialog as Kamailio's tables hold it, so that either server can take over the other's calls.</summary>
/// <param name="areSigned">Whether the columns hold unsigned numbers by their bits, as PostgreSQL's must.</param>
internal sealed class DialogRows(DialogColumns columns, DialogSettings settings, RoutingProgram program, bool areSigned)
{
    private const int EntryColumn = 0;
    private const int NumberColumn = 1;
    private const int CallIdColumn = 2;
    private const int RequestUriColumn = 3;
    private const int StateColumn = 4;
    private const int StartColumn = 5;
    private const int TimeoutColumn = 6;
    private const int FlagsColumn = 7;
    private const int PropertiesColumn = 8;
    private const int RouteColumn = 9;
    private const int ProfilesColumn = 10;
    private const int FirstLegColumn = 11;

    // Those of a party: its CSeq, and then each LegPart.
    private const int LegColumns = 6;

    private static readonly JsonSerializerOptions Plain = new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    private readonly string[] _names =
    [
        columns.Entry, columns.Number, columns.CallId, "req_uri", columns.State, columns.StartTime, columns.Timeout,
        columns.Flags, "iflags", columns.TimeoutRoute, "xdata",
        columns.CallerCSeq, columns.CallerUri, columns.CallerTag, columns.CallerContact, columns.CallerRouteSet,
        columns.CallerSocket,
        columns.CalleeCSeq, columns.CalleeUri, columns.CalleeTag, columns.CalleeContact, columns.CalleeRouteSet,
        columns.CalleeSocket,
    ];

    private readonly string[] _variableNames =
        [columns.VariableEntry, columns.VariableNumber, columns.VariableName, columns.VariableValue];

    private SqlName Table => new(columns.Table);

    private SqlName Variables => new(columns.VariableTable);

    public static DialogId IdOf(Row row) =>
        new((uint)(row.Integer(EntryColumn) ?? 0), (uint)(row.Integer(NumberColumn) ?? 0));

    /// <summary>For a row of <see cref="SelectVariables"/>.</summary>
    public static void ReadVariable(Row row, Dialog dialog) =>
        dialog.Variables = dialog.Variables.With(row.Keep(2), new Text(row.Bytes(3).ToArray(), Origin.Message))
            ?? dialog.Variables;

    public Statement SelectDialogs(Text? callId = null)
    {
        Statement all = $"select {SqlName.List(_names)} from {Table}";
        return callId is { } only ? (Statement)$"{all} where {new SqlName(columns.CallId)} = {(Value)only}" : all;
    }

    public Statement SelectVariables(DialogId? id = null)
    {
        Statement all = $"select {SqlName.List(_variableNames)} from {Variables}";
        return id is { } only ? (Statement)$"{all} where {IsVariableOf(only)}" : all;
    }

    /// <summary>What makes the tables say what memory does. They can be sent again after a failure.</summary>
    public IEnumerable<Statement> Steps(Dialog dialog)
    {
        bool isRemoved = dialog.Has(DialogMarks.Removed);
        if (isRemoved ? !dialog.Has(DialogMarks.Written) : !dialog.IsAnswered)
        {
            yield break;
        }

        bool isStored = dialog.Has(DialogMarks.Stored) && !isRemoved;
        bool mayHaveRow = !dialog.Mark(DialogMarks.Written);
        bool haveVariablesChanged = dialog.Unmark(DialogMarks.VariablesChanged) || !isStored;
        if (mayHaveRow && !isStored)
        {
            yield return $"delete from {Table} where {Is(dialog.Id)}";
        }

        if (mayHaveRow && haveVariablesChanged)
        {
            yield return $"delete from {Variables} where {IsVariableOf(dialog.Id)}";
        }

        if (isRemoved)
        {
            yield break;
        }

        yield return isStored ? Update(dialog) : Insert(dialog);
        if (haveVariablesChanged && dialog.Variables.Items.ToArray() is [_, ..] items)
        {
            IEnumerable<Statement> rows = Enumerable.Reverse(items).Select(Statement (item) =>
                $"({(int)dialog.Id.Entry}, {(int)dialog.Id.Number}, {(Value)item.Name}, {(Value)item.Value})");
            yield return $"insert into {Variables} ({SqlName.List(_variableNames)}) values {Statement.Join(", ", rows)}";
        }
    }

    /// <summary>For a row of <see cref="SelectDialogs"/>. It is in no table or profile yet.</summary>
    /// <exception cref="RowException">The row is no dialog.</exception>
    public Dialog Read(Row row)
    {
        DialogTexts.Draft draft = DialogTexts.Empty.Edit();
        draft.SetCall(row.Keep(CallIdColumn), row.Keep(RequestUriColumn));
        foreach ((Side side, LegPart part, int column) in LegCells())
        {
            draft.Set(side, part, row.Keep(column));
        }

        DialogTexts texts = draft.Finish();
        if (texts.CallId.IsEmpty || texts[Side.Caller, LegPart.Tag].IsEmpty)
        {
            throw new RowException("it has no Call-ID or no From tag");
        }

        Worker worker = program.Server.WorkerOfCall(texts.CallId.Span);
        uint start = (uint)(row.Integer(StartColumn) ?? 0);
        uint end = (uint)(row.Integer(TimeoutColumn) ?? 0);
        var dialog = new Dialog(worker, worker.Gate.KeyOf(texts.CallId.Span), texts)
        {
            Id = IdOf(row),
            State = (DialogState)(row.Integer(StateColumn, 1, 5) ?? throw new RowException("it has no state")),
            CreatedAt = start,
            AnsweredAt = Math.Max(start, 1),
            ExpiresAt = end * 1000L,
            Lifetime = end > start ? end - start : (uint)settings.DefaultTimeout,
            Flags = (uint)(row.Integer(FlagsColumn) ?? 0),
            Properties = (DialogProperties)(ushort)(row.Integer(PropertiesColumn) ?? 0),
            TimeoutRoute = row.String(RouteColumn) is { Length: > 0 } route ? route : null,
            Profiles = ReadProfiles(row.String(ProfilesColumn)),
        };
        dialog.SetCSeq(Side.Caller, row.Integer(FirstLegColumn) ?? 0);
        dialog.SetCSeq(Side.Callee, row.Integer(FirstLegColumn + LegColumns) ?? 0);
        dialog.Mark(DialogMarks.Written | DialogMarks.Stored);
        if (!SocketAddress.TryParse(texts[Side.Caller, LegPart.Socket], out SocketAddress socket)
            || program.Sockets.Find(socket) is null)
        {
            dialog.Mark(DialogMarks.Foreign);
        }

        return dialog;
    }

    private static Statement Has(DialogId id, string entryColumn, string numberColumn) =>
        $"{new SqlName(entryColumn)} = {(int)id.Entry} and {new SqlName(numberColumn)} = {(int)id.Number}";

    private static IEnumerable<(Side Side, LegPart Part, int Column)> LegCells() =>
        from side in Enum.GetValues<Side>()
        from part in Enum.GetValues<LegPart>()
        select (side, part, FirstLegColumn + ((int)side * LegColumns) + 1 + (int)part);

    private static Value SpellProfiles(Dialog dialog)
    {
        var list = new JsonArray();
        foreach ((int index, Membership membership) in dialog.Profiles.Index())
        {
            var item = new JsonObject { ["name"] = membership.Profile.Name };
            if (membership.Profile.HasValues)
            {
                item["value"] = membership.Value.ToString();
            }

            item["puid"] = $"dlgp-{dialog.Id.Entry:x}-{dialog.Id.Number:x}-{index + 1}";
            list.Add((JsonNode)item);
        }

        return list.Count == 0 ? Value.Null : Text.From(new JsonObject { ["profiles"] = list }.ToJsonString(Plain));
    }

    private Value[] ValuesOf(Dialog dialog)
    {
        DialogTexts texts = dialog.Texts;
        var values = new Value[FirstLegColumn + (2 * LegColumns)];
        values[EntryColumn] = (int)dialog.Id.Entry;
        values[NumberColumn] = (int)dialog.Id.Number;
        values[CallIdColumn] = texts.CallId;
        values[RequestUriColumn] = texts.RequestUri;
        values[StateColumn] = (int)dialog.State;
        values[StartColumn] = dialog.AnsweredAt;
        values[TimeoutColumn] = Math.Min(dialog.ExpiresAt / 1000, int.MaxValue);
        values[FlagsColumn] = areSigned ? (int)dialog.Flags : (long)dialog.Flags;
        values[PropertiesColumn] = (int)dialog.Properties;
        values[RouteColumn] = dialog.TimeoutRoute is { } route ? Text.From(route) : Value.Null;
        values[ProfilesColumn] = SpellProfiles(dialog);
        values[FirstLegColumn] = Text.From($"{Math.Max(0, dialog.CSeqOf(Side.Caller))}");
        values[FirstLegColumn + LegColumns] = Text.From($"{Math.Max(0, dialog.CSeqOf(Side.Callee))}");
        foreach ((Side side, LegPart part, int column) in LegCells())
        {
            values[column] = part == LegPart.RouteSet && texts[side, part].IsEmpty ? Value.Null : texts[side, part];
        }

        return values;
    }

    // A profile that the config no longer has is passed over.
    private Membership[] ReadProfiles(string? json)
    {
        try
        {
            List<Membership> found = [];
            foreach (JsonNode? item in (json is null or "" ? null : JsonNode.Parse(json)?["profiles"]?.AsArray()) ?? [])
            {
                if (settings.FindProfile(Text.From((string?)item?["name"] ?? "")) is { } profile)
                {
                    string value = profile.HasValues ? (string?)item!["value"] ?? "" : "";
                    found.Add(new Membership(profile, Text.From(value, Origin.Message)));
                }
            }

            return [.. found.Take(Membership.MaxPerDialog)];
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException or ArgumentException)
        {
            // The column may have cut it short, which must not cost the call.
            program.Server.Log.Write(
                LogLevel.Warning, "dialog", $"a call is loaded without its profiles: {error.Message}");
            return [];
        }
    }

    private Statement Insert(Dialog dialog)
    {
        Statement values = Statement.Join(", ", ValuesOf(dialog).Select(Statement (value) => $"{value}"));
        return $"insert into {Table} ({SqlName.List(_names)}) values ({values})";
    }

    private Statement Update(Dialog dialog)
    {
        IEnumerable<Statement> changes = _names.Zip(ValuesOf(dialog))
            .Skip(StateColumn)
            .Select(Statement (cell) => $"{new SqlName(cell.First)} = {cell.Second}");
        return $"update {Table} set {Statement.Join(", ", changes)} where {Is(dialog.Id)}";
    }

    private Statement Is(DialogId id) => Has(id, columns.Entry, columns.Number);

    private Statement IsVariableOf(DialogId id) => Has(id, columns.VariableEntry, columns.VariableNumber);
}
