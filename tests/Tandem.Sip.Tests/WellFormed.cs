using System.Text.RegularExpressions;

namespace Tandem.Sip.Tests;

/// <summary>Checks a message against RFC 3261's grammar, without the parsers that are under test.</summary>
internal static class WellFormed
{
    private const string Token = @"[-\w.!%*+`'~]+";
    private const string Quoted = """ "(?:[^"\\]|\\.)*" """;
    private const string Parameter = $@"{Token} (?: \s*=\s* (?: {Token} | {Quoted} ) )?";
    private const string Parameters = $@"(?: \s*;\s* {Parameter} )*";
    private const string Uri = @"sip: (?: [-\w+:%]+ @ )? [\w.]+ (?: :\d+ )?";
    private const string Name = $@"(?: {Quoted} | {Token} (?: \s+ {Token} )* )";
    private const string Address = $@"(?: (?: {Name} \s* )? < {Uri} {Parameters} > | {Uri} ) {Parameters}";
    private const string RequestLine = $@"{Token} \s {Uri} {Parameters} \s SIP/2.0";
    private const string Via = $@"SIP/2.0/UDP \s [\d.:]+ {Parameters}";

    private static readonly Regex StartLine = Whole($@"{RequestLine} | SIP/2.0 \s \d{{3}} \s .*");
    private static readonly Regex HeaderLine = Whole($@"({Token}) [ \t]* : ([^\r]*)");

    private static readonly (string[] Names, Regex Value, bool IsSingle)[] Rules =
    [
        (["via", "v"], ListOf(Via), false),
        (["from", "f"], Whole(Address), true),
        (["to", "t"], Whole(Address), true),
        (["call-id", "i"], Whole(Token), true),
        (["cseq"], Whole($@"\d+ \s+ {Token}"), true),
        (["content-length", "l"], Whole(@"\d+"), true),
        (["content-type", "c"], Whole($"{Token}/{Token} {Parameters}"), true),
        (["supported", "k"], ListOf(Token + Parameters), false),
        (["contact", "m", "x-hop", "route", "record-route"], ListOf(Address), false),
        (["authorization"], Whole($@"Digest (?: \s+ {Parameter} (?: \s*,\s* {Parameter} )* )?"), false),
    ];

    /// <summary>Fails unless each line and known header is in form, and any Content-Length is true.</summary>
    /// <returns>The values of the headers, by their names in lower case.</returns>
    public static ILookup<string, string> Check(string message)
    {
        Match gap = Regex.Match(message, @"\r?\n\r?\n");
        Assert.True(gap.Success, $"there is no empty line in\n{message}");
        string[] lines = Regex.Split(Regex.Replace(message[..gap.Index], @"\r?\n[ \t]", " "), @"\r?\n");
        Assert.True(StartLine.IsMatch(lines[0]), $"the first line is out of form in\n{message}");

        Match[] matches = [.. lines.Skip(1).Select(line => HeaderLine.Match(line))];
        Assert.True(matches.All(match => match.Success), $"a line is no header in\n{message}");
        ILookup<string, string> headers = matches.ToLookup(
            match => match.Groups[1].Value.ToLowerInvariant(), match => match.Groups[2].Value.Trim(' ', '\t'));
        foreach ((string[] names, Regex form, bool isSingle) in Rules)
        {
            string[] values = [.. names.SelectMany(name => headers[name])];
            Assert.True(values.All(form.IsMatch), $"{names[0]} is out of form in\n{message}");
            Assert.True(!isSingle || values.Length < 2, $"{names[0]} is repeated in\n{message}");
        }

        int length = message.Length - gap.Index - gap.Length;
        foreach (string stated in headers["content-length"].Concat(headers["l"]))
        {
            Assert.True(stated == $"{length}", $"{length} bytes follow in\n{message}");
        }

        return headers;
    }

    private static Regex ListOf(string item) => Whole($@"{item} (?: \s*,\s* {item} )*");

    private static Regex Whole(string pattern) => new($@"\A(?:{pattern})\z", RegexOptions.IgnorePatternWhitespace);
}
