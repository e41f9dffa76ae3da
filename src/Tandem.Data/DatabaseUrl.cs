using System.Globalization;

namespace Tandem.Data;

/// <summary>Kamailio's <c>driver://user:password@host:port/database</c>, or a driver and a path.</summary>
/// <param name="Scheme">The name of the driver's module, without <c>db_</c>.</param>
/// <param name="Name">The database, or all that follows <c>://</c> for a driver that reads files.</param>
internal sealed record DatabaseUrl(string Scheme, string Name)
{
    private const string Form = "write driver://user:password@host:port/database, or sqlite:///path/to/file";

    public string? User { get; init; }

    public string? Password { get; init; }

    public string? Host { get; init; }

    public int? Port { get; init; }

    /// <summary>The group of <c>my.cnf</c> that <c>[group]</c> names.</summary>
    public string? Group { get; init; }

    private bool IsPath => Scheme is "sqlite" or "text";

    /// <summary>A refusal does not repeat the text, which may hold a password.</summary>
    public static Parsed<DatabaseUrl> Parse(string text)
    {
        if (text.Trim().Split("://", 2) is not [{ Length: > 0 } scheme, { Length: > 0 } rest]
            || !scheme.All(letter => char.IsAsciiLetterOrDigit(letter) || letter == '_'))
        {
            return new Refusal("this is no database URL", Form);
        }

        scheme = scheme.ToLowerInvariant();
        var url = new DatabaseUrl(scheme == "postgresql" ? "postgres" : scheme, rest);
        return url.IsPath ? url : ParseServer(url, rest);
    }

    /// <summary>Without the password.</summary>
    public override string ToString()
    {
        if (IsPath)
        {
            return $"{Scheme}://{Name}";
        }

        string user = User is null ? "" : $"{User}@";
        string group = Group is null ? "" : $"[{Group}]";
        string host = Host?.Contains(':') == true ? $"[{Host}]" : Host ?? "";
        return $"{Scheme}://{user}{group}{host}{(Port is null ? "" : $":{Port}")}/{Name}";
    }

    private static Parsed<DatabaseUrl> ParseServer(DatabaseUrl url, string rest)
    {
        // A password is not escaped, and may hold any of the separators.
        if (rest.LastIndexOf('@') is >= 0 and var at)
        {
            string[] login = rest[..at].Split(':', 2);
            url = url with { User = login[0], Password = login.ElementAtOrDefault(1) };
            rest = rest[(at + 1)..];
        }

        if (rest.Split('/', 2) is not [var place, { Length: > 0 } name])
        {
            return new Refusal("the database URL names no database", Form);
        }

        if (place.StartsWith('[') && place.IndexOf(']') is > 0 and var end)
        {
            string inside = place[1..end];
            url = inside.Contains(':') ? url with { Host = inside } : url with { Group = inside };
            place = place[(end + 1)..];
        }

        string[] parts = place.Split(':', 2);
        url = url with { Name = name, Host = parts[0] == "" ? url.Host : parts[0] };
        if (parts is not [_, { Length: > 0 } digits])
        {
            return url;
        }

        return ushort.TryParse(digits, NumberStyles.None, CultureInfo.InvariantCulture, out ushort port)
            ? url with { Port = port == 0 ? null : port }
            : new Refusal("the port of the database URL is no number up to 65535", Form);
    }
}
