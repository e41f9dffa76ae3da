using System.Security.Cryptography;
using System.Text;
using System.Text.RegularExpressions;

namespace Tandem.Scenarios.Tests;

/// <summary>Between a case's text and bytes, which are held as raw strings.</summary>
internal static class WireText
{
    public static string Unescape(string text) =>
        Regex.Replace(
            ByteText.Raw(text), @"\{x([0-9a-f]{2})\}", match => $"{(char)Convert.ToByte(match.Groups[1].Value, 16)}");

    public static string ToWire(string text)
    {
        string ended = text.EndsWith("{end}", StringComparison.Ordinal)
            ? text[..^5]
            : text + (text.Contains("\n\n") ? "\n" : "\n\n");
        string wire = Unescape(ended.Replace("\n", "\r\n").Replace("{lf}\r\n", "\n"));
        return wire.Replace("{len}", $"{BodyOf(wire).Length}");
    }

    public static string BodyOf(string wire) => wire.Split("\r\n\r\n", 2).ElementAtOrDefault(1) ?? "";

    /// <summary>The first line, less any reason phrase, and those headers.</summary>
    public static string Only(string wire, string names)
    {
        string[] lines = wire.Split("\r\n");
        string first = lines[0].StartsWith("SIP/", StringComparison.Ordinal)
            ? string.Join(' ', lines[0].Split(' ').Take(2))
            : lines[0];
        IEnumerable<string> kept = names.Split(',')
            .SelectMany(name => lines.Skip(1).Where(line => line.StartsWith(name + ":", StringComparison.Ordinal)));
        return string.Join("\r\n", [first, .. kept, "", ""]);
    }

    /// <summary>Puts {valid} for a right response. It shares no code with what it checks.</summary>
    public static string CheckDigest(string wire, string password) =>
        Regex.Replace(wire, "(?m)^(Proxy-)?Authorization:.*", header => CheckDigest(header, wire, password));

    private static string CheckDigest(Match header, string wire, string password)
    {
        string Value(string name) =>
            Regex.Match(header.Value, $"[ ,]{name}=(?:\"(?<v>[^\"]*)|(?<v>[^,\\s]*))").Groups["v"].Value;

        var algorithm = Value("algorithm") == "SHA-256" ? HashAlgorithmName.SHA256 : HashAlgorithmName.MD5;
        string Hash(params string[] parts) =>
            Convert.ToHexStringLower(
                CryptographicOperations.HashData(algorithm, Encoding.Latin1.GetBytes(string.Join(':', parts))));

        string[] entity = Value("qop") == "auth-int" ? [Hash(BodyOf(wire))] : [];
        string[] protection = Value("qop") == "" ? [] : [Value("nc"), Value("cnonce"), Value("qop")];
        string request = Hash([wire.Split(' ')[0], Value("uri"), .. entity]);
        string right = Hash(
            [Hash(Value("username"), Value("realm"), password), Value("nonce"), .. protection, request]);
        return Regex.Replace(header.Value.Replace(right, "{valid}"), "(?<=cnonce=\")[^\"]+", "{cnonce}");
    }
}
