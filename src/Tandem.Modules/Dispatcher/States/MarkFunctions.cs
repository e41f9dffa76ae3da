namespace Tandem.Modules.Dispatcher;

/// <summary>The functions with which a script changes a destination's state.</summary>
[Module("dispatcher")]
internal sealed class MarkFunctions(
    DispatcherModule dispatcher, FailoverList failover, ProbeSettings probes, StateEvents events)
{
    /// <summary>Makes the current destination of the failover list inactive.</summary>
    [Function("ds_mark_dst", Routes.Request | Routes.Failure)]
    public ValueTask<int> MarkCurrentInactive(Run run) => MarkCurrent(run, DestinationFlags.Inactive);

    /// <summary>
    /// Makes the current destination of the failover list active (<c>a</c>), inactive (<c>i</c>) or disabled
    /// (<c>d</c>), or counts a failure towards <c>ds_probing_threshold</c> (<c>t</c>). A <c>p</c> has it probed.
    /// </summary>
    [Function("ds_mark_dst", Routes.Request | Routes.Failure)]
    public ValueTask<int> MarkCurrent(Run run, Text state) =>
        StateLetters.Parse(state.Span) is { } flags ? MarkCurrent(run, flags) : new(Refuse(run, state));

    /// <summary>As <c>ds_mark_dst</c>, for any destination.</summary>
    [Function("ds_mark_addr")]
    public ValueTask<int> MarkAddress(Run run, Text state, int set, Text uri) =>
        StateLetters.Parse(state.Span) is { } flags ? MarkAsync(run, Find(set, uri), flags) : new(Refuse(run, state));

    private static int Refuse(Run run, Text state) => run.Fail($"`{state}` is not a state; use a, i, t or d, and p");

    private ValueTask<int> MarkCurrent(Run run, DestinationFlags flags) => failover.Current(run) is { } entry
        ? MarkAsync(run, Find(entry.SetId, entry.Uri, entry.Index), flags)
        : new(-1);

    /// <param name="likelyIndex">Tells apart two lines with one URI, unless a reload has moved them.</param>
    private Destination? Find(int setId, Text uri, long likelyIndex = -1)
    {
        if (dispatcher.Table.Find(setId) is not { } set)
        {
            return null;
        }

        return likelyIndex >= 0 && likelyIndex < set.Count && set[(int)likelyIndex].Uri == uri
            ? set[(int)likelyIndex]
            : set.WithUri(uri).FirstOrDefault()
                ?? set.All.FirstOrDefault(each => AsciiText.EqualsIgnoreCase(each.Uri.Span, uri.Span));
    }

    private async ValueTask<int> MarkAsync(Run run, Destination? destination, DestinationFlags flags)
    {
        if (destination is null)
        {
            return -1;
        }

        StateChange change = (flags & ~DestinationFlags.Probing) == DestinationFlags.Trying
            ? destination.State.Fail(probes.FailureThreshold, isProbed: flags.HasFlag(DestinationFlags.Probing))
            : destination.State.Set(flags);
        await events.RaiseForScriptAsync(run, destination, change);
        return 1;
    }
}
