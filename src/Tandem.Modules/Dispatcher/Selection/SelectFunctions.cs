namespace Tandem.Modules.Dispatcher;

/// <summary>The functions that choose a destination, and go on to the next.</summary>
[Module("dispatcher")]
internal sealed class SelectFunctions(
    DispatcherModule dispatcher,
    SelectionSettings settings,
    ProbeSettings probes,
    FailoverList failover,
    CallTracking calls)
{
    private const Routes BeforeRelay = Routes.Request | Routes.Failure;

    private readonly AlgorithmCatalog _algorithms = new(settings, probes, calls);

    /// <summary>
    /// Chooses a destination of a set as <c>$du</c>, and with flag 2 lists up to <paramref name="limit"/> for failover.
    /// <paramref name="alg"/> hashes the Call-ID (0), From (1), To (2), Request-URI (3), credentials' user (5) or
    /// <c>hash_pvar</c> (7); or goes in turn (4), at random (6), by priority (8), by <c>weight</c> (9), by fewest calls
    /// (10), by <c>rweight</c> (11), to all at once (12), by priority less latency (13), in turn if priorities are
    /// equal (14), or in turn with overload control (64).
    /// </summary>
    [Function("ds_select_dst", BeforeRelay)]
    public bool SelectDestination(Run run, int set, int alg, int limit = 0) =>
        SelectOne(run, set, alg, Placement.DestinationUri, limit);

    /// <summary>As <c>ds_select_dst</c>, but replaces the Request-URI from its host on.</summary>
    [Function("ds_select_domain", BeforeRelay)]
    public bool SelectDomain(Run run, int set, int alg, int limit = 0) =>
        SelectOne(run, set, alg, Placement.RequestUri, limit);

    /// <summary>As <c>ds_select_dst</c>, but only makes the failover list.</summary>
    [Function("ds_select")]
    public bool Select(Run run, int set, int alg, int limit = 0) => SelectOne(run, set, alg, Placement.Nowhere, limit);

    /// <summary>
    /// Selects from several sets, given as <c>set=alg;…</c>. The first choice becomes <c>$du</c> (mode <c>d</c> or 0),
    /// the Request-URI's domain (<c>r</c> or 1), or neither (<c>x</c> or 2).
    /// </summary>
    [Function("ds_select_routes")]
    public bool SelectRoutes(Run run, Text rules, Text mode, int limit = 0)
    {
        if (PlacementOf(mode) is not { } placement)
        {
            run.Error($"`{mode}` is not a mode; use d, r or x");
            return false;
        }

        if (!AreRules(rules.Span))
        {
            run.Error($"`{rules}` is not a list of `set=alg` with semicolons between");
            return false;
        }

        if (!MayPlace(run, placement))
        {
            return false;
        }

        DestinationTable table = dispatcher.Table;
        var selection = Selection.Begin(run, placement, limit);
        foreach (Parameter rule in new ParameterList(rules.Span))
        {
            (int set, int alg) = ReadRule(rules.Span, rule)!.Value;
            if (table.Find(set) is { } found)
            {
                Choose(run, selection, found, alg);
            }
        }

        return Finish(run, selection);
    }

    /// <summary>Drops the current destination of the failover list, and makes the next one <c>$du</c>.</summary>
    [Function("ds_next_dst", BeforeRelay)]
    public bool NextDestination(Run run) => UseNext(run, Placement.DestinationUri);

    /// <summary>Drops the current destination of the failover list, and puts the next in the Request-URI.</summary>
    [Function("ds_next_domain", BeforeRelay)]
    public bool NextDomain(Run run) => UseNext(run, Placement.RequestUri);

    /// <summary>Makes the current destination of the failover list <c>$du</c>.</summary>
    [Function("ds_set_dst", BeforeRelay)]
    public bool SetDestination(Run run) => UseCurrent(run, Placement.DestinationUri);

    /// <summary>Puts the current destination of the failover list in the Request-URI.</summary>
    [Function("ds_set_domain", BeforeRelay)]
    public bool SetDomain(Run run) => UseCurrent(run, Placement.RequestUri);

    private static Placement? PlacementOf(Text mode) => (mode.IsEmpty ? ' ' : (char)mode.Span[0]) switch
    {
        '0' or 'd' or 'D' => Placement.DestinationUri,
        '1' or 'r' or 'R' => Placement.RequestUri,
        '2' or 'x' or 'X' => Placement.Nowhere,
        _ => null,
    };

    private static bool AreRules(ReadOnlySpan<byte> rules)
    {
        foreach (Parameter rule in new ParameterList(rules))
        {
            if (ReadRule(rules, rule) is null)
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>As in Kamailio, a rule without an algorithm has 0.</summary>
    private static (int Set, int Algorithm)? ReadRule(ReadOnlySpan<byte> rules, Parameter rule)
    {
        int alg = 0;
        return AsciiText.TryParseNumber(rule.Name.Of(rules), out int set)
            && (rule.ValueOrEmpty.IsEmpty || AsciiText.TryParseNumber(rule.Value.Of(rules), out alg))
                ? (set, alg)
                : null;
    }

    private bool SelectOne(Run run, int setId, int alg, Placement placement, int limit)
    {
        if (dispatcher.Table.Find(setId) is not { } set)
        {
            run.Error($"there is no set {setId}");
            return false;
        }

        if (!MayPlace(run, placement))
        {
            return false;
        }

        var selection = Selection.Begin(run, placement, limit);
        Choose(run, selection, set, alg);
        return Finish(run, selection);
    }

    private bool MayPlace(Run run, Placement placement)
    {
        if (settings.Overwrites || placement != Placement.DestinationUri || run.Target.DestinationUri.IsEmpty)
        {
            return true;
        }

        run.Error($"the destination is already `{run.Target.DestinationUri}`, and force_dst is 0");
        return false;
    }

    private void Choose(Run run, Selection selection, DestinationSet set, int alg)
    {
        if (alg == AlgorithmCatalog.Parallel)
        {
            selection.ForkTo(run, set);
        }
        else if (settings.FailsOver || !selection.HasChosen)
        {
            Algorithm algorithm = _algorithms[alg];
            bool isCounted = algorithm is LeastLoaded && calls.Counts(run);
            selection.ChooseFrom(run, set, algorithm, settings.FailsOver, isCounted);
        }
    }

    private bool Finish(Run run, Selection selection)
    {
        if (selection.HasChosen)
        {
            failover.Push(run, selection.Choices);
        }

        return selection.HasChosen;
    }

    private bool UseNext(Run run, Placement placement)
    {
        failover.RemoveCurrent(run);
        return UseCurrent(run, placement);
    }

    private bool UseCurrent(Run run, Placement placement)
    {
        if (failover.Current(run) is not { } entry)
        {
            run.Note("no destination is left to try");
            return false;
        }

        if (!placement.Apply(run, entry.Uri, SendingSocket.FindByAddress(run.Program, entry.Socket)))
        {
            return false;
        }

        if (!entry.LoadId.IsEmpty)
        {
            calls.Move(run, entry.SetId, entry.LoadId);
        }

        return true;
    }
}
