namespace Tandem.Modules.AvpOps;

/// <summary>A table that has a column for one AVP. What is null is as the module's parameters say.</summary>
internal sealed record DbScheme
{
    private const string Keys = "there are table, uuid_col, username_col, domain_col, value_col and value_type";

    public string? Table { get; init; }

    public string? UuidColumn { get; init; }

    public string? UserColumn { get; init; }

    public string? DomainColumn { get; init; }

    public string? ValueColumn { get; init; }

    public bool HoldsNumbers { get; init; }

    /// <exception cref="ConfigException">It is malformed.</exception>
    public static (string Name, DbScheme Scheme) Parse(string definition)
    {
        if (definition.Split(':', 2, StringSplitOptions.TrimEntries) is not [{ Length: > 0 } name, { Length: > 0 } list])
        {
            throw new ConfigException($"`{definition}` is not a scheme", "write it as \"name:table=T;value_col=C\"");
        }

        var scheme = new DbScheme();
        foreach (string pair in list.Split(';', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries))
        {
            scheme = pair.Split('=', 2, StringSplitOptions.TrimEntries) is [var key, { Length: > 0 } value]
                ? scheme.With(key, value)
                : throw new ConfigException($"`{pair}` is not key=value");
        }

        return (name, scheme);
    }

    // The longer keys are those of 2005.
    private DbScheme With(string key, string value) => key.ToLowerInvariant() switch
    {
        "table" => this with { Table = value },
        "uuid_col" or "uuid_column" or "uid_col" or "uid_column" => this with { UuidColumn = value },
        "username_col" or "username_column" => this with { UserColumn = value },
        "domain_col" or "domain_column" => this with { DomainColumn = value },
        "value_col" or "value_column" => this with { ValueColumn = value },
        "value_type" => value.ToLowerInvariant() switch
        {
            "integer" => this with { HoldsNumbers = true },
            "string" => this with { HoldsNumbers = false },
            _ => throw new ConfigException($"`{value}` is no value_type", "there are string and integer"),
        },
        _ => throw new ConfigException($"a scheme has no key `{key}`", Keys),
    };
}
