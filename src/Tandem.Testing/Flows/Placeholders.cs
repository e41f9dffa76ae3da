using System.Diagnostics.CodeAnalysis;
using System.Security.Cryptography;
using System.Text.RegularExpressions;

namespace Tandem.Testing.Flows;

/// <summary>Names the values that the server makes up, as <c>{tag1}</c>, and puts them back in later steps.</summary>
/// <param name="inputs">What the flow itself said, which is never renamed.</param>
internal sealed class Placeholders(string inputs)
{
    // What leads to the value, and the value. A look-behind would be tried at every letter.
    private static readonly (string Kind, Regex Pattern)[] MadeUp =
    [
        ("branch", Ascii(@"(;branch=)([^;,\s]+)")),
        ("tag", Ascii(@"(;tag=)([^;,\s>]+)")),
        ("nonce", Ascii("([ ,]nonce=\")([^\"]+)")),
        ("callid", Ascii(@"(\nCall-ID: )(\S+)")),
        ("date", Ascii(@"(\nDate: )([^\r\n]+)")),
        ("opaque", Ascii(@"(;did=|;vsf=|;vst=)([^;>\s]+)")),
    ];

    private static readonly Regex Signature = Ascii(@"(?im)^(?:Server|User-Agent): (?:kamailio|tandem)\b.*\n");
    private static readonly Regex Challenge = Ascii("(?im)^(?:WWW|Proxy)-Authenticate:.*");
    private static readonly Regex QuotedField = Ascii("(\\w+)=\"([^\"]*)\"");
    private static readonly Regex Response = Ascii("(response=\")(\\w+)");
    private static readonly Regex DigestCall = Ascii(@"\{digest (\S+) (\S+)\}");

    private readonly OrderedDictionary<string, string> _names = [];
    private string _inputs = inputs;
    private string _challenge = "";

    /// <summary>Notes a value that a peer made up.</summary>
    public void AddInput(string value) => _inputs += $" {value} ";

    /// <summary>A datagram from the server, as a flow would write it.</summary>
    public string Hide(string data)
    {
        if (Challenge.Match(data) is { Success: true } challenge)
        {
            _challenge = challenge.Value;
        }

        data = Signature.Replace(data, "");
        foreach ((string kind, Regex pattern) in MadeUp)
        {
            data = pattern.Replace(data, found => found.Groups[1].Value + Name(kind, found.Groups[2].Value));
        }

        return Response.Replace(data, found =>
            _names.TryGetValue(found.Groups[2].Value, out string? name) ? found.Groups[1] + name : found.Value);
    }

    /// <summary>A step's text, with the values in place of their names.</summary>
    public string Fill(Block action)
    {
        string text = _names.Aggregate(action.Text, (filled, named) => filled.Replace(named.Value, named.Key));
        return DigestCall.Replace(text, call => Digest(action, text, call.Groups[1].Value, call.Groups[2].Value));
    }

    private static Regex Ascii(string pattern) => new(pattern, RegexOptions.ECMAScript);

    [SuppressMessage("Security", "CA5351", Justification = "RFC 3261 22.4 prescribes MD5.")]
    private static string Md5(params string[] parts) =>
        Convert.ToHexStringLower(MD5.HashData(Wire.Bytes(string.Join(':', parts))));

    private string Name(string kind, string value)
    {
        if (_inputs.Contains(value, StringComparison.Ordinal))
        {
            return value;
        }

        // Whether two of these are equal depends on the clock, so only the last is remembered.
        if (kind is "date" or "nonce")
        {
            string name = $"{{{kind}}}";
            _names.Remove(_names.FirstOrDefault(named => named.Value == name).Key ?? "");
            return _names[value] = name;
        }

        int count = _names.Values.Count(name => name.StartsWith($"{{{kind}", StringComparison.Ordinal));
        _names.TryAdd(value, $"{{{kind}{count + 1}}}");
        return _names[value];
    }

    private string Digest(Block action, string request, string user, string password)
    {
        var offered = new Dictionary<string, string>();
        foreach (Match field in QuotedField.Matches(_challenge))
        {
            offered[field.Groups[1].Value] = field.Groups[2].Value;
        }

        if (!offered.TryGetValue("realm", out string? realm) || !offered.TryGetValue("nonce", out string? nonce)
            || request.Split([' ', '\n'], 3, StringSplitOptions.RemoveEmptyEntries) is not [var method, var uri, _])
        {
            throw new StuckException(action.Line, "`{digest}` has no challenge to answer");
        }

        string[] qop = offered.ContainsKey("qop") ? ["00000001", "c0ffee", "auth"] : [];
        string response = Md5([Md5(user, realm, password), nonce, .. qop, Md5(method, uri)]);
        _names.TryAdd(response, "{response}");
        return $"Digest username=\"{user}\", realm=\"{realm}\", nonce=\"{nonce}\", uri=\"{uri}\", response=\"{response}\""
            + (qop is [var count, var own, _] ? $", qop=auth, nc={count}, cnonce=\"{own}\"" : "");
    }
}
