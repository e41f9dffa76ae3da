using System.Text.RegularExpressions;

namespace Tandem.Cli.Db;

/// <summary>
/// Prints lines without a password or a control character. A URL that was typed in the wrong place would otherwise
/// come back in an error.
/// </summary>
internal sealed partial class Messages(Terminal terminal, string[] arguments)
{
    private readonly string[] _secrets =
    [
        .. arguments.SelectMany(word => Password().Matches(word)).Select(match => match.Groups["secret"].Value),
    ];

    public void Say(string text) => terminal.Say(Clean(text));

    public void Warning(string text) => terminal.Complain($"warning: {Clean(text)}");

    public void Error(string text) => terminal.Complain($"error: {Clean(text)}");

    public void Help(string text) => terminal.Complain($"  = {Clean(text)}");

    /// <summary>A secret is found with its delimiters, since the password may also be the name of the database.</summary>
    [GeneratedRegex(@"(?<secret>:(?!//).+@)|(?<secret>password=.+)", RegexOptions.IgnoreCase | RegexOptions.Singleline)]
    private static partial Regex Password();

    private string Clean(string text)
    {
        foreach (string secret in _secrets)
        {
            text = text.Replace(secret, secret[0] == ':' ? ":***@" : "password=***", StringComparison.Ordinal);
        }

        return string.Concat(text.Select(letter => char.IsControl(letter) ? ' ' : letter));
    }
}
