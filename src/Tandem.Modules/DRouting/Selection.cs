using System.Runtime.InteropServices;

namespace Tandem.Modules.DRouting;

/// <summary>Puts a rule's gateways in order. It is used again, to save allocating.</summary>
internal sealed class Selection : RunState
{
    private const int AsListed = 0;
    private const int OneOfEachSet = 2;

    private readonly List<Gateway> _chosen = [];

    public override void Reset() => _chosen.Clear();

    /// <summary>Those that can be used, in the order in which they are to be tried.</summary>
    public ReadOnlySpan<Gateway> Order(Run run, ReadOnlySpan<Choice> choices, int sortOrder)
    {
        Reset();
        for (int next = 0; next < choices.Length;)
        {
            int start = _chosen.Count;
            for (int set = choices[next].Set; next < choices.Length && choices[next].Set == set; next++)
            {
                Gateway gateway = choices[next].Gateway;
                if (gateway.IsUsable && !(sortOrder == OneOfEachSet && _chosen.Contains(gateway)))
                {
                    _chosen.Add(gateway);
                }
            }

            if (sortOrder != AsListed && _chosen.Count > start + 1)
            {
                Shuffle(run, CollectionsMarshal.AsSpan(_chosen)[start..], isFirst: start == 0);
                CollectionsMarshal.SetCount(_chosen, sortOrder == OneOfEachSet ? start + 1 : _chosen.Count);
            }
        }

        return CollectionsMarshal.AsSpan(_chosen);
    }

    private static void Shuffle(Run run, Span<Gateway> set, bool isFirst)
    {
        run.Worker.Random.Shuffle(set);
        if (run.Server.Options.Hindsight is not { } hindsight)
        {
            return;
        }

        // A replay counts the choice of a call's first gateway, and follows the others without a word.
        if (isFirst)
        {
            hindsight.Follow(run, set, _ => 0, gateway => gateway.Name);
        }
        else
        {
            Follow(run, hindsight, set);
        }
    }

    private static void Follow(Run run, Hindsight hindsight, Span<Gateway> set) =>
        set.ToArray().OrderBy(gateway => hindsight.TurnOf(run, gateway.Name) ?? int.MaxValue).ToArray().CopyTo(set);
}
