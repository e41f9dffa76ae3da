using System.CommandLine;
using Tandem.Cli.Flags;

namespace Tandem.Cli.Verbs;

/// <summary>The server's flags that change how a config is read, for a verb that loads one.</summary>
internal sealed class ConfigOptions
{
    private readonly Option<string[]>[] _options;

    /// <param name="more">Further flags of the server's that the verb takes, such as <c>-f</c> and <c>-l</c>.</param>
    public ConfigOptions(params string[] more)
    {
        string[] names =
            [.. more, "-A", "--subst", "--substdef", "--substdefs", "--loadmodule", "--modparam", "-L", "--server-id"];
        _options = [.. names.Select(Describe)];
    }

    public void AddTo(Command command) => Array.ForEach(_options, command.Options.Add);

    public static bool Has(ParseResult line, string name) => line.GetValue<string[]>(name) is { Length: > 0 };

    /// <exception cref="CommandException">A value is wrong.</exception>
    public ServerFlags Read(ParseResult line) => FlagParser.Parse(
        _options.SelectMany(option => (line.GetValue(option) ?? []).SelectMany(value => new[] { option.Name, value })));

    private static Option<string[]> Describe(string name)
    {
        Flag flag = KamailioFlags.All.First(known => known.Names.Contains(name));
        return new Option<string[]>(name) { Description = flag.Summary, HelpName = flag.Argument };
    }
}
