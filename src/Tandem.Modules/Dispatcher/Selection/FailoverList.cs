namespace Tandem.Modules.Dispatcher;

/// <summary>The destinations left to try, as XAVPs of the transaction. The newest is the current one.</summary>
[Module("dispatcher")]
internal sealed class FailoverList(FailoverAvps avps)
{
    /// <summary>A selection lists no more than this many.</summary>
    public const int MaxEntries = 1000;

    private const int WithoutAttributes = 1;
    private const int WithSocket = 2;
    private const int WithSocketName = 4;
    private const int WithoutCount = 1;

    /// <summary>
    /// The XAVP that holds the failover list, with the fields <c>uri</c>, <c>grp</c>, <c>dstidx</c>, <c>attrs</c>,
    /// <c>sock</c> and, for algorithm 10, <c>dstid</c>.
    /// </summary>
    [Parameter("xavp_dst")]
    public string Name { get; set; } = "_dsdst_";

    /// <summary>A sum: 1 leaves out <c>attrs</c>; 2 adds the attribute <c>socket</c>, and 4 <c>sockname</c>.</summary>
    [Parameter("xavp_dst_mode")]
    public int Fields { get; set; }

    /// <summary>The XAVP whose field <c>cnt</c> counts the destinations that a selection has listed.</summary>
    [Parameter("xavp_ctx")]
    public string ContextName { get; set; } = "_dsctx_";

    /// <summary>With 1 the XAVP of <c>xavp_ctx</c> is left out.</summary>
    [Parameter("xavp_ctx_mode")]
    public int ContextFields { get; set; }

    /// <summary>Puts choices before any that are listed already.</summary>
    public void Push(Run run, List<Choice> choices)
    {
        for (int i = choices.Count - 1; i >= 0 && Name is not ""; i--)
        {
            Write(choices[i], run.Attributes.Xavps.PushFields(Name));
        }

        if ((ContextFields & WithoutCount) == 0 && ContextName is not "")
        {
            run.Attributes.Xavps.PushFields(ContextName).Push("cnt", choices.Count);
        }

        avps.Push(run, choices);
    }

    public FailoverEntry? Current(Run run) =>
        avps.Current(run, run.AttributesIfAny?.Xavps.Find(Name)?.Fields is { } fields ? Read(fields) : null);

    public void RemoveCurrent(Run run)
    {
        run.AttributesIfAny?.Xavps.Remove(Name);
        avps.RemoveCurrent(run);
    }

    private static FailoverEntry? Read(XavpList fields)
    {
        Value Field(string name) => fields.Find(name)?.Value ?? Value.Null;
        long index = Field("dstidx").TryGetNumber(out long known) ? known : -1;
        return Field("uri").Text is { IsEmpty: false } uri
            ? new FailoverEntry(uri, (int)Field("grp").Number, index, Field("sock").Text, Field("dstid").Text)
            : null;
    }

    // A destination's texts last, so they need no copy.
    private static void Add(XavpList fields, string name, Text text)
    {
        if (!text.IsEmpty)
        {
            fields.Insert(0, new Xavp(name, text));
        }
    }

    private void Write(Choice choice, XavpList fields)
    {
        DestinationAttributes attributes = choice.Destination.Attributes;
        Add(fields, "uri", choice.Destination.Uri);
        fields.Push("grp", choice.Destination.SetId);
        fields.Push("dstidx", choice.Index);
        Add(fields, "attrs", (Fields & WithoutAttributes) == 0 ? attributes.Body : default);
        Add(fields, "sock", choice.Socket);
        Add(fields, "socket", (Fields & WithSocket) != 0 ? attributes.Socket : default);
        Add(fields, "sockname", (Fields & WithSocketName) != 0 ? attributes.SocketName : default);
        Add(fields, "dstid", choice.LoadId);
    }
}
