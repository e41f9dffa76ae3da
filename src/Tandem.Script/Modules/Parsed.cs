using System.Diagnostics.CodeAnalysis;
using Tandem.Script.Binding;
using Tandem.Script.Values;

namespace Tandem.Script.Modules;

/// <summary>Why something that the user wrote is not taken.</summary>
/// <param name="Help">The likely fix.</param>
internal sealed record Refusal(string Message, string? Help = null)
{
    /// <summary>The code of its warning, if it is tolerated and has one of its own.</summary>
    public string? Code { get; init; }

    /// <summary>Whether it only follows from a fault in the settings, and so needs no error beside that one.</summary>
    public bool IsConsequence { get; init; }
}

/// <summary>A value, or the reason why there is none. Either converts to it, so a parser just returns one.</summary>
internal readonly struct Parsed<T>
{
    private readonly T? _value;

    private Parsed(T? value, Refusal? refusal)
    {
        _value = value;
        Refusal = refusal;
    }

    public Refusal? Refusal { get; }

    public static implicit operator Parsed<T>(T value) => new(value, null);

    public static implicit operator Parsed<T>(Refusal refusal) => new(default, refusal);

    public bool TryGet([MaybeNullWhen(false)] out T value, [NotNullWhen(false)] out Refusal? refusal)
    {
        value = _value!;
        refusal = Refusal;
        return refusal is null;
    }

    /// <summary>For a parameter's setter, which reports by <see cref="ConfigException"/>.</summary>
    public T OrThrow() => Refusal is null ? _value! : throw new ConfigException(Refusal.Message, Refusal.Help);
}

/// <summary>
/// A type that a function can take as an argument and a module as a parameter. A constant is parsed once, at load,
/// where a refusal stops the load. Anything else is parsed at each call, where a refusal makes the call fail.
/// </summary>
internal interface IArgument<T>
    where T : IArgument<T>
{
    /// <summary>A constant's text lasts as long as the program; other text ends with the run.</summary>
    static abstract Parsed<T> Parse(Text text, Scope scope);
}

/// <summary>Thrown by a module while it is configured, validated or started, and reported with its place.</summary>
internal sealed class ConfigException(string message, string? help = null) : Exception(message)
{
    public string? Help => help;

    /// <summary>The parameter whose value asks for something that Tandem does not do, if that is the fault.</summary>
    public string? Unsupported { get; init; }

    /// <summary>The module that Tandem lacks, if that is the fault.</summary>
    public string? Needs { get; init; }
}
