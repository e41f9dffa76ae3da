using Tandem.Script.Binding;

namespace Tandem.Modules.Lcr;

/// <summary>The parameters that only the 2006 interface has. To set one is to ask for that interface.</summary>
[Module("lcr")]
internal sealed class Settings2006(Scope scope)
{
    /// <summary>2006: the table of gateways.</summary>
    [Parameter("gw_table")]
    public string GatewayTable { get; set => field = Note(value); } = "gw";

    /// <summary>2006: the table of routes to groups of gateways.</summary>
    [Parameter("lcr_table")]
    public string RouteTable { get; set => field = Note(value); } = "lcr";

    /// <summary>2006: the column of a gateway's or route's group.</summary>
    [Parameter("grp_id_column")]
    public string GroupColumn { get; set => field = Note(value); } = "grp_id";

    /// <summary>2006: with 0 the tables are read for each call, and <c>from_uri</c> is a LIKE pattern.</summary>
    [Parameter("db_mode")]
    public bool IsCached { get; set => field = Note(value); } = true;

    /// <summary>2006: the seconds that the last round of <c>next_contacts</c> may ring.</summary>
    [Parameter("fr_inv_timer", Min = 1, Max = 86_400)]
    public int LastTimeout { get; set => field = Note(value); } = 90;

    /// <summary>2006: the seconds that a round may ring if another follows it.</summary>
    [Parameter("fr_inv_timer_next", Min = 1, Max = 86_400)]
    public int RoundTimeout { get; set => field = Note(value); } = 30;

    public AvpName? CallerAvp { get; private set; } = new AvpName("rpid");

    public AvpName ContactAvp { get; private set; } = new("1401", IsNumeric: true);

    public AvpName? TimeoutAvp { get; private set; } = new AvpName("fr_inv_timer_avp");

    private bool IsAnySet { get; set; }

    /// <summary>2006: the AVP whose URI stands in for that of From, <c>$avp(rpid)</c> unless set.</summary>
    [Parameter("rpid_avp")]
    public void SetCallerAvp(Text name) => CallerAvp = Note(LcrSettings.ParseAvp(name, scope));

    /// <summary>2006: the AVP in which contacts wait for their round, <c>$avp(i:1401)</c> unless set.</summary>
    [Parameter("contact_avp")]
    public void SetContactAvp(Text name) => ContactAvp = Note(LcrSettings.ParseAvp(name, scope) ?? ContactAvp);

    /// <summary>2006: the AVP that gets a round's seconds, <c>$avp(fr_inv_timer_avp)</c> unless set.</summary>
    [Parameter("fr_inv_timer_avp")]
    public void SetTimeoutAvp(Text name) => TimeoutAvp = Note(LcrSettings.ParseAvp(name, scope));

    /// <summary>Whether the config can only be meant for the 2006 interface. Known once it is all bound.</summary>
    public bool IsAskedFor() =>
        IsAnySet
        || scope.Calls("load_contacts")
        || scope.Calls("load_gws", arguments: 0)
        || scope.Calls("from_gw", arguments: 0)
        || scope.Calls("to_gw", arguments: 0);

    private T Note<T>(T value)
    {
        IsAnySet = true;
        return value;
    }
}
