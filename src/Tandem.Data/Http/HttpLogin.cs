using System.Security.Cryptography;
using System.Text;
using System.Text.RegularExpressions;

namespace Tandem.Data.Http;

/// <summary>The bits of curl's <c>authmethod</c> that Tandem has.</summary>
[Flags]
internal enum AuthMethods
{
    Basic = 1,
    Digest = 2,

    /// <summary>Digest over the path without its query.</summary>
    OldDigest = 16,
    Usual = Basic | Digest,
}

/// <summary>A user and password, and the ways in which they may be shown.</summary>
internal sealed partial record HttpLogin(string User, string Password, AuthMethods Methods)
{
    /// <summary>Null unless Basic is the only way, so that no challenge is needed.</summary>
    public string? Unasked => Methods == AuthMethods.Basic ? Basic : null;

    private string Basic => $"Basic {Convert.ToBase64String(Encoding.UTF8.GetBytes($"{User}:{Password}"))}";

    public static Parsed<AuthMethods> MethodsOf(long mask) =>
        ((AuthMethods)mask & (AuthMethods.Usual | AuthMethods.OldDigest)) is var known && (known != 0 || mask == 0)
            ? (mask == 0 ? AuthMethods.Basic : known)
            : new Refusal($"authmethod {mask} leaves only Negotiate or NTLM, which Tandem does not have");

    public static HttpLogin OfUrl(string userInfo)
    {
        string[] parts = [.. userInfo.Split(':', 2).Select(Uri.UnescapeDataString), ""];
        return new HttpLogin(parts[0], parts[1], AuthMethods.Basic);
    }

    /// <summary>The Authorization for the best of a 401's challenges; null if none can be met.</summary>
    public string? Answer(IEnumerable<string> challenges, string method, string target, string clientNonce)
    {
        Match[] offered = [.. challenges.SelectMany(line => Challenge().Matches(line))];
        Match[] Offers(string scheme) =>
            Array.FindAll(offered, offer => Ascii.EqualsIgnoreCase(offer.Groups["scheme"].ValueSpan, scheme));

        string uri = Methods.HasFlag(AuthMethods.OldDigest) ? target.Split('?')[0] : target;
        IEnumerable<string?> digests = (Methods & ~AuthMethods.Basic) == 0
            ? []
            : Offers("Digest").Select(offer => Digest(ParametersOf(offer), method, uri, clientNonce));
        return digests.FirstOrDefault(digest => digest is not null)
            ?? (Methods.HasFlag(AuthMethods.Basic) && Offers("Basic") is [_, ..] ? Basic : null);
    }

    public override string ToString() => User;

    private static Dictionary<string, string> ParametersOf(Match challenge)
    {
        var parameters = new Dictionary<string, string>(StringComparer.OrdinalIgnoreCase);
        GroupCollection groups = challenge.Groups;
        foreach ((Capture name, Capture value) in groups["name"].Captures.Zip(groups["value"].Captures))
        {
            parameters[name.Value] = Escaped().Replace(value.Value, "$1");
        }

        return parameters;
    }

    private static string Quote(string text) =>
        $"\"{ScriptHeaders.Flatten(text).Replace("\\", "\\\\").Replace("\"", "\\\"")}\"";

    private static string AsBytes(string text) => Encoding.Latin1.GetString(Encoding.UTF8.GetBytes(text));

    // RFC 7616 3.4.
    private string? Digest(Dictionary<string, string> challenge, string method, string uri, string clientNonce)
    {
        string algorithm = challenge.GetValueOrDefault("algorithm", "MD5");
        HashAlgorithmName? function = algorithm.ToUpperInvariant() switch
        {
            "MD5" or "MD5-SESS" => HashAlgorithmName.MD5,
            "SHA-256" or "SHA-256-SESS" => HashAlgorithmName.SHA256,
            _ => null,
        };
        string[]? qualities = challenge.GetValueOrDefault("qop")?.Split(',', StringSplitOptions.TrimEntries);
        if (function is null || !challenge.TryGetValue("nonce", out string? nonce)
            || qualities?.Contains("auth") == false)
        {
            return null;
        }

        string Hash(string text) =>
            Convert.ToHexStringLower(CryptographicOperations.HashData(function.Value, Encoding.Latin1.GetBytes(text)));

        string realm = challenge.GetValueOrDefault("realm", "");
        string secret = Hash($"{AsBytes(User)}:{realm}:{AsBytes(Password)}");
        bool isOfSession = algorithm.EndsWith("-sess", StringComparison.OrdinalIgnoreCase);
        secret = isOfSession ? Hash($"{secret}:{nonce}:{clientNonce}") : secret;
        string counted = qualities is null ? "" : $"00000001:{clientNonce}:auth:";
        string response = Hash($"{secret}:{nonce}:{counted}{Hash($"{method}:{uri}")}");
        return $"Digest username={Quote(AsBytes(User))}, realm={Quote(realm)}, nonce={Quote(nonce)}, uri={Quote(uri)}"
            + (qualities is null ? "" : $", cnonce=\"{clientNonce}\", nc=00000001, qop=auth")
            + $", response=\"{response}\", algorithm={algorithm}"
            + (challenge.TryGetValue("opaque", out string? opaque) ? $", opaque={Quote(opaque)}" : "");
    }

    [GeneratedRegex(
        """(?<scheme>(?>[\w-]+))((?>[\s,]+)(?<name>(?>[\w-]+))=("(?<value>(?>([^"\\]|\\.)*))"|(?<value>[^\s,]*)))*""",
        RegexOptions.ExplicitCapture)]
    private static partial Regex Challenge();

    [GeneratedRegex(@"\\(.)")]
    private static partial Regex Escaped();
}
