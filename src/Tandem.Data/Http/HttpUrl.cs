using System.Text;
using System.Text.RegularExpressions;

namespace Tandem.Data.Http;

/// <summary>A URL as curl takes it: the scheme may be left out, and nothing but dots in the path is tidied.</summary>
/// <param name="Server">The scheme, host and port.</param>
/// <param name="Target">The path and query.</param>
internal sealed partial record HttpUrl(string Server, string Target, HttpLogin? Login)
{
    /// <summary>Null, with the failure, for one that cannot be fetched.</summary>
    public static HttpUrl? Parse(string text, out HttpAnswer? failure)
    {
        Match found = Form().Match(text);
        string scheme = found.Groups["scheme"] is { Success: true } given ? given.Value.ToLowerInvariant() : "http";
        if (scheme is not ("http" or "https"))
        {
            failure = HttpAnswer.Failed(CurlCode.UnsupportedProtocol, $"Protocol \"{scheme}\" not supported");
            return null;
        }

        if (!found.Success
            || text.AsSpan().ContainsAnyInRange('\0', ' ')
            || !Uri.TryCreate($"{scheme}://{found.Groups["host"].Value}/", UriKind.Absolute, out Uri? server))
        {
            failure = HttpAnswer.Failed(CurlCode.MalformedUrl);
            return null;
        }

        failure = null;
        return new HttpUrl(
            server.GetLeftPart(UriPartial.Authority),
            ToAscii(WithoutDots(found.Groups["path"].Value) + found.Groups["query"].Value, Encoding.UTF8),
            found.Groups["login"] is { Success: true } login ? HttpLogin.OfUrl(login.Value) : null);
    }

    /// <summary>Where a Location header leads.</summary>
    public string Resolve(string location)
    {
        location = ToAscii(location, Encoding.Latin1);
        string path = Target.Split('?')[0];
        return location switch
        {
            ['/', '/', ..] => $"{Server.Split(':')[0]}:{location}",
            ['/', ..] => Server + location,
            ['?', ..] => Server + path + location,
            ['#', ..] => $"{this}",
            _ when Scheme().IsMatch(location) => location,
            _ => Server + path[..(path.LastIndexOf('/') + 1)] + location,
        };
    }

    /// <summary>Without its user and password.</summary>
    public override string ToString() => Server + Target;

    // RFC 3986 5.2.4.
    private static string WithoutDots(string path)
    {
        List<string> kept = [];
        string[] segments = path.Split('/');
        foreach (string segment in segments.Skip(1))
        {
            if (segment == ".." && kept.Count > 0)
            {
                kept.RemoveAt(kept.Count - 1);
            }
            else if (segment is not ("." or ".."))
            {
                kept.Add(segment);
            }
        }

        return $"/{string.Join('/', segments[^1] is "." or ".." ? [.. kept, ""] : kept)}";
    }

    private static string ToAscii(string text, Encoding encoding)
    {
        static string Spell(byte each) => each is > 32 and < 127 ? $"{(char)each}" : $"%{each:X2}";

        return text.AsSpan().ContainsAnyExceptInRange('!', '~')
            ? string.Concat(encoding.GetBytes(text).Select(Spell))
            : text;
    }

    [GeneratedRegex(
        @"^(?>((?<scheme>[A-Za-z][A-Za-z0-9+.-]{0,31})://)?)((?<login>[^/?#]*)@)?"
        + @"(?<host>(\[[0-9A-Fa-f:.]+\]|[^/?#@:\[\]\\]+)(:[0-9]*)?)(?<path>/[^?#]*)?(?<query>\?[^#]*)?(#.*)?\z",
        RegexOptions.ExplicitCapture)]
    private static partial Regex Form();

    [GeneratedRegex("^[A-Za-z][A-Za-z0-9+.-]*://")]
    private static partial Regex Scheme();
}
