namespace Tandem.Modules.Dispatcher;

/// <summary>What a script can ask about a set, and tell of a destination's overload.</summary>
[Module("dispatcher")]
internal sealed class SetFunctions(DispatcherModule dispatcher)
{
    private const int DefaultOverloadMs = 500;
    private const int MicrosecondsPerSecond = 1_000_000;

    /// <summary>Whether there is such a set; -2 if <paramref name="set"/> is no number.</summary>
    [Function("ds_list_exists")]
    [Function("ds_list_exist")]
    public int Exists(Value set)
    {
        if (!set.TryGetNumber(out long id))
        {
            return -2;
        }

        return id == (int)id && dispatcher.Table.Find((int)id) is not null ? 1 : -1;
    }

    /// <summary>Whether a set has a destination, or one with that URI, that is neither inactive nor disabled.</summary>
    [Function("ds_is_active")]
    public bool IsActive(int set, Text uri = default) => dispatcher.Table.Find(set) is { } found
        && (uri.IsEmpty ? found.UsableFrom(0) != DestinationSet.None : found.WithUri(uri).Any(each => each.IsUsable));

    /// <summary>Chooses the set that <c>$dsg</c> is about, for this message. Until then it is set 1.</summary>
    [Function("ds_dsg_fetch")]
    public static void Fetch(Run run, int set) => FetchUri(run, set, default);

    /// <summary>Chooses the set and the destination that <c>$dsg</c> is about, for this message.</summary>
    [Function("ds_dsg_fetch_uri")]
    public static void FetchUri(Run run, int set, Text uri)
    {
        Fetched fetched = run.State<Fetched>();
        (fetched.SetId, fetched.Uri) = (set, uri);
    }

    /// <summary>
    /// Has algorithm 64 spare a destination <paramref name="rate"/> of 100 requests, for so many milliseconds (RFC
    /// 7339). -2 if there is no such destination, or the sequence number is not above its last one.
    /// </summary>
    [Function("ds_oc_set_attrs")]
    public int SetOverload(Run run, int set, Text uri, int rate, int milliseconds, long sequence)
    {
        if (dispatcher.Table.Find(set) is not { } found)
        {
            return run.Fail($"there is no set {set}");
        }

        DateTimeOffset end = run.Time.AddMilliseconds(milliseconds > 0 ? milliseconds : DefaultOverloadMs);
        bool isSet = false;
        foreach (Destination destination in found.WithUri(uri))
        {
            isSet |= destination.Overload.TrySet(rate, end, sequence);
        }

        return isSet ? 1 : -2;
    }

    /// <summary>The destinations in the fetched set.</summary>
    [Variable("dsg(count)")]
    public Value Count(Run run) => Read(run, set => set.Count);

    /// <summary>The active or trying destinations in the fetched set.</summary>
    [Variable("dsg(active)")]
    public Value Active(Run run) => Read(run, CountUsable);

    /// <summary>The inactive or disabled destinations in the fetched set.</summary>
    [Variable("dsg(inactive)")]
    public Value Inactive(Run run) => Read(run, set => set.Count - CountUsable(set));

    /// <summary>The percentage of the fetched set that is active or trying, rounded down.</summary>
    [Variable("dsg(pactive)")]
    public Value ActiveShare(Run run) => Read(run, set => 100 * CountUsable(set) / set.Count);

    /// <summary>The percentage of the fetched set that is inactive or disabled, rounded down.</summary>
    [Variable("dsg(pinactive)")]
    public Value InactiveShare(Run run) => Read(run, set => 100 * (set.Count - CountUsable(set)) / set.Count);

    /// <summary>The overload rate of the fetched destination.</summary>
    [Variable("dsg(ocrate)")]
    public Value OverloadRate(Run run) => ReadOverload(run, overload => overload.Rate);

    /// <summary>The sequence number of <c>$dsg(ocrate)</c>.</summary>
    [Variable("dsg(ocseq)")]
    public Value OverloadSequence(Run run) => ReadOverload(run, overload => overload.Sequence);

    /// <summary>When <c>$dsg(ocrate)</c> ends, in seconds since 1970.</summary>
    [Variable("dsg(octime_sec)")]
    public Value OverloadSeconds(Run run) => ReadOverload(run, overload => overload.EndsAt / MicrosecondsPerSecond);

    /// <summary>The microseconds beyond <c>$dsg(octime_sec)</c>.</summary>
    [Variable("dsg(octime_usec)")]
    public Value OverloadFraction(Run run) => ReadOverload(run, overload => overload.EndsAt % MicrosecondsPerSecond);

    private static int CountUsable(DestinationSet set) => set.All.Count(each => each.IsUsable);

    private Value Read(Run run, Func<DestinationSet, int> read) =>
        dispatcher.Table.Find(run.State<Fetched>().SetId) is { } set ? read(set) : Value.Null;

    private Value ReadOverload(Run run, Func<OverloadState, long> read)
    {
        Fetched fetched = run.State<Fetched>();
        if (dispatcher.Table.Find(fetched.SetId) is not { } set)
        {
            return Value.Null;
        }

        return set.WithUri(fetched.Uri).FirstOrDefault() is { } destination ? read(destination.Overload) : 0;
    }

    private sealed class Fetched : RunState
    {
        public int SetId { get; set; } = 1;

        public Text Uri { get; set; }

        public override void Reset() => (SetId, Uri) = (1, default);
    }
}
