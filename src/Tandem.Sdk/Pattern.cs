namespace Tandem.Sdk;

/// <summary>An extended POSIX pattern that ignores case, as <c>=~</c> takes it. Any thread may use it.</summary>
public abstract class Pattern
{
    internal Pattern()
    {
    }

    /// <summary>Whether it matches anywhere in the text.</summary>
    public abstract bool IsMatch(string text);

    /// <summary>The first match and then each of its groups, empty for one that took no part; or null.</summary>
    public abstract IReadOnlyList<string>? Match(string text);
}
