namespace Tandem.Modules.Dispatcher;

/// <summary>
/// The failover list as Kamailio kept it up to 5.1: in AVPs side by side, which scripts read and edit.
/// </summary>
[Module("dispatcher")]
internal sealed class FailoverAvps
{
    /// <summary>
    /// An AVP for the URIs of the failover list, the current one first. Failover then follows this AVP, whatever the
    /// script makes of it.
    /// </summary>
    [Parameter("dst_avp")]
    public AvpName? Uris { get; set; }

    /// <summary>An AVP for the number of the selected set.</summary>
    [Parameter("grp_avp")]
    public AvpName? SetId { get; set; }

    /// <summary>An AVP for the number of destinations that a selection has listed.</summary>
    [Parameter("cnt_avp")]
    public AvpName? Count { get; set; }

    /// <summary>An AVP for the attributes of each entry in <c>dst_avp</c>.</summary>
    [Parameter("attrs_avp")]
    public AvpName? Attributes { get; set; }

    /// <summary>An AVP for the socket of each entry in <c>dst_avp</c>.</summary>
    [Parameter("sock_avp")]
    public AvpName? Sockets { get; set; }

    /// <summary>An AVP for the <c>duid</c> of each entry in <c>dst_avp</c>, with algorithm 10.</summary>
    [Parameter("dstid_avp")]
    public AvpName? LoadIds { get; set; }

    public void Push(Run run, List<Choice> choices)
    {
        for (int i = choices.Count - 1; i >= 0; i--)
        {
            PushInStep(run, Uris, choices[i].Destination.Uri);
            PushInStep(run, Attributes, choices[i].Destination.Attributes.Body);
            PushInStep(run, Sockets, choices[i].Socket);
            PushInStep(run, LoadIds, choices[i].LoadId);
        }

        if (choices is [var first, ..])
        {
            PushNumber(run, SetId, first.Destination.SetId);
            PushNumber(run, Count, choices.Count);
        }
    }

    /// <param name="listed">The current XAVP, which knows more as long as it is about the same destination.</param>
    public FailoverEntry? Current(Run run, FailoverEntry? listed)
    {
        Text uri = Read(run, Uris).Text;
        if (Uris is null || listed?.Uri == uri)
        {
            return listed;
        }

        int setId = SetId is null ? listed?.SetId ?? 0 : (int)Read(run, SetId).Number;
        return uri.IsEmpty ? null : new FailoverEntry(uri, setId, -1, Read(run, Sockets).Text, Read(run, LoadIds).Text);
    }

    public void RemoveCurrent(Run run)
    {
        foreach (AvpName? name in (ReadOnlySpan<AvpName?>)[Uris, Attributes, Sockets, LoadIds])
        {
            if (name is not null && run.Avps.Find(name.Value).Newest is { } entry)
            {
                run.Avps.Remove(entry);
            }
        }
    }

    private static Value Read(Run run, AvpName? name) => name is null ? Value.Null : run.Avps.Read(name.Value);

    private static void PushNumber(Run run, AvpName? name, int number)
    {
        if (name is not null)
        {
            run.Avps.Push(name.Value, number);
        }
    }

    /// <summary>Empty text holds a place only where a later destination's value would move up without it.</summary>
    private static void PushInStep(Run run, AvpName? name, Text text)
    {
        if (name is not null && !(text.IsEmpty && run.Avps.Find(name.Value).IsEmpty))
        {
            run.Avps.Push(name.Value, text);
        }
    }
}
