namespace Tandem.Modules.Core;

/// <summary>A setting of the form <c>name=a;size=2</c>. Its keys are caseless, and the last of one counts.</summary>
internal sealed class NamedValues
{
    private readonly Dictionary<string, string> _values = new(StringComparer.OrdinalIgnoreCase);
    private readonly string _written;

    public NamedValues(string written)
    {
        _written = written;
        foreach (string pair in written.Split(';', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries))
        {
            string[] parts = pair.Split('=', 2, StringSplitOptions.TrimEntries);
            _values[parts[0]] = parts is [_, var value] ? value.Trim('"', '\'') : "";
        }
    }

    public string? this[string key] => _values.GetValueOrDefault(key);

    /// <exception cref="ConfigException">It is missing or empty.</exception>
    public string Require(string key) =>
        this[key] is { Length: > 0 } value ? value : throw new ConfigException($"`{_written}` lacks `{key}=`");

    /// <summary>Null if it is missing.</summary>
    /// <param name="unit">A letter that may follow the digits.</param>
    /// <exception cref="ConfigException">It is no number, or out of range.</exception>
    public long? Number(string key, long min, long max, char unit = ' ')
    {
        if (this[key] is not { } value)
        {
            return null;
        }

        Text digits = Text.From(value.ToLowerInvariant().TrimEnd(unit));
        return Value.TryParseDecimal(digits.Span, out long number) && number >= min && number <= max
            ? number
            : throw new ConfigException($"{key} in `{_written}` must be a number from {min} to {max}");
    }

    /// <summary>The first key that is none of these.</summary>
    public string? FindUnknown(params string[] known) =>
        _values.Keys.Except(known, StringComparer.OrdinalIgnoreCase).FirstOrDefault();
}
