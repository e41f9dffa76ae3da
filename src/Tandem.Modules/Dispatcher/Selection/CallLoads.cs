using System.Runtime.InteropServices;

namespace Tandem.Modules.Dispatcher;

/// <summary>
/// The calls in progress, and how many each destination has. A destination is known by its set and <c>duid</c>, so its
/// count outlasts a reload. One lock covers choosing and counting, so that no worker exceeds a <c>maxload</c>.
/// </summary>
internal sealed class CallLoads
{
    public const int MaxCalls = 1_000_000;

    private readonly Lock _lock = new();
    private readonly Dictionary<ulong, Call> _calls = [];
    private readonly Dictionary<(int SetId, Text LoadId), int> _loads = [];

    public bool IsFull => _calls.Count >= MaxCalls;

    public int LoadOf(Destination destination)
    {
        lock (_lock)
        {
            return _loads.GetValueOrDefault((destination.SetId, destination.Attributes.LoadId));
        }
    }

    public bool HasRoom(Destination destination) =>
        destination.Attributes.MaxLoad == 0 || LoadOf(destination) < destination.Attributes.MaxLoad;

    /// <summary>Gives the index of the least loaded. A call is counted once, and not without a <c>duid</c>.</summary>
    public int Assign(ulong call, DestinationSet set, DateTimeOffset now)
    {
        lock (_lock)
        {
            int chosen = LeastLoaded(set);
            if (chosen != DestinationSet.None
                && set[chosen].Attributes.LoadId is { IsEmpty: false } id
                && _calls.TryAdd(call, new Call(set.Id, id, now, IsConfirmed: false)))
            {
                Count(_calls[call], 1);
            }

            return chosen;
        }
    }

    /// <summary>A call has failed over. The text must last.</summary>
    public void Move(ulong call, int setId, Text loadId)
    {
        lock (_lock)
        {
            if (_calls.TryGetValue(call, out Call known))
            {
                Count(known, -1);
                Count(_calls[call] = known with { SetId = setId, LoadId = loadId }, 1);
            }
        }
    }

    public void Confirm(ulong call)
    {
        lock (_lock)
        {
            if (_calls.TryGetValue(call, out Call known))
            {
                _calls[call] = known with { IsConfirmed = true };
            }
        }
    }

    /// <summary>False if the call was not counted.</summary>
    public bool End(ulong call)
    {
        lock (_lock)
        {
            if (!_calls.Remove(call, out Call known))
            {
                return false;
            }

            Count(known, -1);
            return true;
        }
    }

    /// <summary>Ends all calls that began before one time, and unanswered ones that began before another.</summary>
    public void Expire(DateTimeOffset anyBefore, DateTimeOffset unansweredBefore)
    {
        lock (_lock)
        {
            foreach ((ulong key, Call call) in _calls)
            {
                if (call.BeganAt <= anyBefore || (!call.IsConfirmed && call.BeganAt <= unansweredBefore))
                {
                    End(key);
                }
            }
        }
    }

    private int LeastLoaded(DestinationSet set)
    {
        int chosen = DestinationSet.None;
        int least = int.MaxValue;
        for (int index = 0; index < set.Rotation; index++)
        {
            if (set[index].IsUsable && LoadOf(set[index]) is var load && load < least && HasRoom(set[index]))
            {
                (chosen, least) = (index, load);
            }
        }

        int last = chosen == DestinationSet.None ? set.LastResort : DestinationSet.None;
        return last != DestinationSet.None && HasRoom(set[last]) ? last : chosen;
    }

    private void Count(Call call, int change)
    {
        ref int load = ref CollectionsMarshal.GetValueRefOrAddDefault(_loads, (call.SetId, call.LoadId), out _);
        load += change;
        if (load == 0)
        {
            _loads.Remove((call.SetId, call.LoadId));
        }
    }

    private readonly record struct Call(int SetId, Text LoadId, DateTimeOffset BeganAt, bool IsConfirmed);
}
