using System.Text.RegularExpressions;
using Tandem.Data.Http;

namespace Tandem.Modules.HttpClient;

/// <summary>A named server, with the start of its URLs.</summary>
internal sealed partial record HttpConnection(string Name, string Url, HttpSettings Settings)
{
    /// <summary>What its requests have in common, once all parameters are known.</summary>
    public HttpQuery Query { get; init; } = null!;

    /// <summary>Where a worker keeps the URL at which its last request ended.</summary>
    public int RedirectSlot { get; init; }

    /// <summary>Reads <c>name=&gt;scheme://[user:password@]host…[;setting=value]…</c>.</summary>
    /// <param name="unknown">Is told of each setting that does not exist.</param>
    /// <exception cref="ConfigException">It is malformed.</exception>
    public static HttpConnection Parse(string definition, HttpSettings settings, Action<string> unknown)
    {
        if (Definition().Match(definition.Trim()) is not { Success: true } found)
        {
            throw new ConfigException("this is no connection", "write it as \"name=>http://host/path;timeout=2\"");
        }

        string name = found.Groups["name"].Value.Trim();
        if (found.Groups["user"].Success)
        {
            settings = settings with { User = found.Groups["user"].Value, Password = found.Groups["password"].Value };
        }

        foreach ((Capture key, Capture value) in found.Groups["key"].Captures.Zip(found.Groups["value"].Captures))
        {
            HttpSettings? changed = settings.With(key.Value, value.Value.Trim());
            settings = changed ?? settings;
            if (changed is null)
            {
                unknown($"connection {name} has no setting `{key.Value}`");
            }
        }

        return new HttpConnection(name, found.Groups["scheme"].Value + found.Groups["rest"].Value.Trim(), settings);
    }

    // A password may hold a slash, unless it would then read as a port and a path.
    [GeneratedRegex(
        @"^(?<name>[^=]+)=>\s*(?<scheme>[A-Za-z]+://)"
        + @"((?<user>[^:@/;]*)(:(?![0-9]*/)(?<password>[^;]*?))?@(?=[^@/;]*([/;]|$)))?"
        + @"(?<rest>[^;]+)(;\s*((?<key>[\w-]+)\s*=?\s*(""(?<value>[^""]*)""\s*|(?<value>[^;""]*)))?)*$",
        RegexOptions.ExplicitCapture)]
    private static partial Regex Definition();
}
