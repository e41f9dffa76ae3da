using Tandem.Modules.Json;

namespace Tandem.Modules.RtJson;

/// <summary>A routing document with the count of the routes that were used, as they lie in an XAVP.</summary>
internal sealed class RoutingPlan(RouteEntry document, Xavp position, bool isSenders)
{
    private const string DocumentField = "json";
    private const string PositionField = "idx";

    private readonly IReadOnlyList<JsonNode> _routes = document["routes"u8].Items;

    public bool IsSerial => document["routing"u8].Text.Span.SequenceEqual("serial"u8);

    public bool IsParallel => document["routing"u8].Text.Span.SequenceEqual("parallel"u8);

    /// <summary>Whether the script took the whole document from a message, and so lets its sender write headers.</summary>
    public bool IsSenders => isSenders;

    public int Count => _routes.Count;

    public long Used
    {
        get => position.Value.Number;
        set => position.Value = value;
    }

    public static void Store(XavpList fields, Text json)
    {
        fields.Push(PositionField, 0);
        fields.Push(DocumentField, json);
    }

    /// <summary>Null, with the reason logged, if the XAVP holds none.</summary>
    public static RoutingPlan? Load(Run run, string xavp)
    {
        XavpList? fields = run.AttributesIfAny?.Xavps.Find(xavp)?.Fields;
        if (fields?.Find(DocumentField)?.Value.Text is not { } json || fields.Find(PositionField) is not { } position)
        {
            run.Error("call rtjson_init_routes() first");
            return null;
        }

        return JsonParser.Parse(run, json, JsonSyntax.Tolerant) is { } root
            ? new RoutingPlan(new RouteEntry(root), position, json is { IsMixed: false, Origin: Origin.Message })
            : null;
    }

    /// <summary>Null if there is no route of that index.</summary>
    public RouteEntry? At(long index) => index >= 0 && index < Count ? new RouteEntry(_routes[(int)index]) : null;
}
