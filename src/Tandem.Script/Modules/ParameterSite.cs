using Tandem.Script.Binding;
using Tandem.Script.Syntax;
using Tandem.Script.Values;

namespace Tandem.Script.Modules;

/// <summary>
/// The value given to a parameter, which generated code converts to the type that it takes. A setter may take the
/// site itself, as <c>listen</c> does for its several values. Conversions throw <see cref="ConfigException"/>.
/// </summary>
internal sealed class ParameterSite(string name, IReadOnlyList<Atom> values, Scope scope)
{
    public string Name => name;

    public IReadOnlyList<Atom> Values => values;

    public Scope Scope => scope;

    public Atom Single =>
        values.Count == 1 ? values[0] : throw new ConfigException($"{name} takes one value, not {values.Count}");

    public Text Text() => new(Single.Text);

    public string String() => Text().ToString();

    public Value Value() => Single.Kind == AtomKind.Number ? Single.Number : Text();

    public bool Bool() => Long(long.MinValue, long.MaxValue) != 0;

    public long Long(long min, long max)
    {
        if (!Value().TryGetNumber(out long number))
        {
            throw new ConfigException($"{name} takes a number, not `{Text()}`");
        }

        if (number < min || number > max)
        {
            string range = max >= int.MaxValue && number < min ? $"at least {min}" : $"from {min} to {max}";
            throw new ConfigException($"{name} must be {range}, not {number}");
        }

        return number;
    }

    public T Parse<T>()
        where T : IArgument<T> => T.Parse(Text(), scope).OrThrow();
}
