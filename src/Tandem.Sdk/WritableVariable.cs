namespace Tandem.Sdk;

/// <summary>An argument that names a variable to assign. It lasts as long as its <see cref="Call"/>.</summary>
public abstract class WritableVariable
{
    internal WritableVariable()
    {
    }

    /// <summary>Its value now; null for <c>$null</c>.</summary>
    public abstract string? Get();

    /// <summary>Assigns text, or <c>$null</c>. False if the variable did not take the value.</summary>
    public abstract bool Set(string? value);

    /// <summary>Assigns a number. False if the variable did not take the value.</summary>
    public abstract bool Set(long value);
}
