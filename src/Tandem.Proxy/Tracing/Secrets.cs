using System.Buffers;
using System.Text.RegularExpressions;

namespace Tandem.Proxy.Tracing;

/// <summary>Masks passwords and credentials: those that their form or name gives away, and those it is told of.</summary>
internal sealed partial class Secrets
{
    public const string Masked = "***";

    /// <summary>A shorter secret is masked only where it is a whole value, or it would riddle every number.</summary>
    public const int ShortestInText = 4;

    private const string Name = @"[\w-]{0,64}" + SecretNames.Pattern + @"[\w-]{0,64}";
    private const RegexOptions Options = RegexOptions.IgnoreCase | RegexOptions.Multiline;

    private readonly HashSet<string> _known;
    private readonly string[] _longestFirst;
    private readonly SearchValues<string> _any;

    public Secrets(IEnumerable<string> known)
    {
        _known = [.. known.Where(secret => secret is not "")];
        _longestFirst = [.. _known.Where(secret => secret.Length >= ShortestInText).OrderByDescending(s => s.Length)];
        _any = SearchValues.Create(_longestFirst, StringComparison.Ordinal);
    }

    /// <summary>Masks a message, or any part of one, by form and name alone.</summary>
    public static string MaskMessage(string text)
    {
        text = SecretHeader().Replace(text, $"$1{Masked}");
        text = SecretParameter().Replace(text, $"$1{Masked}");
        text = MediaKey().Replace(text, $"$1{Masked}");
        return UriPassword().Replace(text, $"$1{Masked}@");
    }

    /// <summary>Whether the name of a variable gives its value away as a secret. A digest is masked in part.</summary>
    public static bool IsSecret(string name, string value) =>
        SecretNames.Covers(name) && !value.StartsWith("Digest ", StringComparison.OrdinalIgnoreCase);

    public string Mask(string text) => MaskMessage(MaskKnown(text));

    public string MaskValue(string name, string value) =>
        _known.Contains(value) || IsSecret(name, value) ? Masked : Mask(value);

    /// <summary>The lines stay where they are.</summary>
    public string MaskScript(string text)
    {
        text = Literal().Replace(text, found => _known.Contains(found.Value[1..^1]) ? $"\"{Masked}\"" : found.Value);
        text = SecretLiteral().Replace(MaskKnown(text), $"$1\"{Masked}\"");
        text = SecretDirective().Replace(text, $"$1{Masked}");
        text = SecretInLiteral().Replace(text, $"$1{Masked}");
        return UriPassword().Replace(text, $"$1{Masked}@");
    }

    // Digest is left to SecretParameter, since its user and realm are what one looks for.
    [GeneratedRegex(
        @"((?:^|(?<=[""' ]))(?:(?:Proxy-)?Authorization[ \t]*:(?>\s*)(?!Digest\s)|(?:Cookie|" + Name + @")[ \t]*:[ \t]*))"
        + @"[^\r\n]+(?:\r?\n[ \t][^\r\n]*)*",
        Options)]
    private static partial Regex SecretHeader();

    [GeneratedRegex(
        @"((?<![\w-])(?:response|rspauth|auts|" + Name + @")(?:""\s*:|\s*=)\s*)(?:""[^""]*""?|'(?:[^']|'')*'?|[^\s;,&>)]+)",
        Options)]
    private static partial Regex SecretParameter();

    [GeneratedRegex(@"(\binline:|\ba=ice-pwd:|\ba=key-mgmt:\S+ |^k=)[^\s|]+", Options)]
    private static partial Regex MediaKey();

    [GeneratedRegex(@"(\bsips?:[^\s:@<>;""]{1,256}:(?=[^\s:@<>;""]*@)|://[^\s:/@""]{0,256}:)[^\s""<>]{0,256}@", Options)]
    private static partial Regex UriPassword();

    [GeneratedRegex(@"""[^""\r\n]*""")]
    private static partial Regex Literal();

    [GeneratedRegex(
        @"((?<![\w-])" + Name + @"(?<!_column)(?:\)?[ \t]*[!=]?=|""[ \t]*,)[ \t]*)(?:""[^""\r\n]+""|'[^'\r\n]+')", Options)]
    private static partial Regex SecretLiteral();

    [GeneratedRegex(@"(^[ \t]*#*!(?:try|re)?(?:def|subst)\w*[ \t]+\W{0,2}" + Name + @"(?:[ \t]+|[!/|]))[^\r\n]+", Options)]
    private static partial Regex SecretDirective();

    // Such as a header that the script adds. What a variable holds is masked where it is read.
    [GeneratedRegex(
        @"((?:Authorization:[ \t]*(?:Basic|Bearer)[ \t]+|(?<![\w-])" + Name + @"(?::[ \t]*|=)))[^\s$""'\\;&*=]+", Options)]
    private static partial Regex SecretInLiteral();

    private string MaskKnown(string text)
    {
        if (text.AsSpan().ContainsAny(_any))
        {
            foreach (string secret in _longestFirst)
            {
                text = text.Replace(secret, Masked + new string('\n', secret.Count('\n')), StringComparison.Ordinal);
            }
        }

        return text;
    }
}
