using System.Collections.Immutable;

namespace Tandem.Script.Checks;

internal abstract class Facts
{
    public abstract int Count { get; }
}

/// <summary>What a check knows at one point of a script: an immutable set that compares by its items.</summary>
internal sealed class Facts<T>(ImmutableHashSet<T> items) : Facts, IEquatable<Facts<T>>
    where T : notnull
{
    public Facts()
        : this([])
    {
    }

    public ImmutableHashSet<T> Items => items;

    public override int Count => items.Count;

    public Facts<T> With(IEnumerable<T> more) => Of(items.Union(more));

    public Facts<T> Without(Func<T, bool> isGone) => Of(items.Except(items.Where(isGone)));

    public bool Equals(Facts<T>? other) => other == this || (other is not null && items.SetEquals(other.Items));

    public override bool Equals(object? obj) => Equals(obj as Facts<T>);

    public override int GetHashCode() => items.Aggregate(0, (hash, item) => hash ^ item.GetHashCode());

    private Facts<T> Of(ImmutableHashSet<T> changed) => changed == items ? this : new Facts<T>(changed);
}
