using Tandem.Patterns;

namespace Tandem.Cli.Flags;

/// <summary>Reads a command line as getopt_long does: <c>-DDE</c>, <c>-n4</c>, <c>--debug=3</c>.</summary>
internal sealed class FlagParser
{
    private const string SeeHelp = "`tandem -h` lists the flags";

    private readonly ServerFlags _flags = new();
    private readonly Queue<string> _words;

    private FlagParser(IEnumerable<string> words) => _words = new Queue<string>(words);

    /// <exception cref="CommandException">A flag is unknown or refused, or its value is wrong.</exception>
    public static ServerFlags Parse(IEnumerable<string> words) => new FlagParser(words).ParseAll();

    private static Flag Find(string name)
    {
        if (Array.Find(KamailioFlags.All, flag => flag.Names.Contains(name)) is { } found)
        {
            return found;
        }

        string? nearest = name.Length > 2
            ? Suggestion.Nearest(name, KamailioFlags.All.SelectMany(flag => flag.Names))
            : null;
        throw new CommandException(
            $"there is no flag `{name}`", nearest is null ? SeeHelp : $"did you mean `{nearest}`?");
    }

    private ServerFlags ParseAll()
    {
        while (_words.TryDequeue(out string? word))
        {
            switch (word)
            {
                case "--" when _words.Count == 0:
                    break;
                case ['-', '-', _, ..]:
                    ReadLong(word);
                    break;
                case ['-', not '-', ..]:
                    ReadLetters(word);
                    break;
                default:
                    string help = File.Exists(word) ? $"to run that config, write `-f {word}`" : SeeHelp;
                    throw new CommandException($"`{word}` is not a flag", help);
            }
        }

        return _flags;
    }

    private void ReadLong(string word)
    {
        string[] parts = word.Split('=', 2);
        Flag flag = Find(parts[0]);
        if (flag.Argument is null && parts.Length > 1)
        {
            throw new CommandException($"`{parts[0]}` takes no value");
        }

        Apply(flag, parts[0], parts.ElementAtOrDefault(1));
    }

    private void ReadLetters(string word)
    {
        for (int index = 1; index < word.Length; index++)
        {
            string name = $"-{word[index]}";
            Flag flag = Find(name);
            if (flag.Argument is not null && index + 1 < word.Length)
            {
                Apply(flag, name, word[(index + 1)..]);
                return;
            }

            Apply(flag, name, null);
        }
    }

    private void Apply(Flag flag, string name, string? value)
    {
        if (flag.Argument is not null && value is null)
        {
            _words.TryDequeue(out value);
        }

        if (flag.Argument is not null && string.IsNullOrEmpty(value))
        {
            throw new CommandException($"`{name}` needs a value", $"{name} {flag.Argument}");
        }

        flag.Apply(_flags, new FlagUse(name, value ?? ""));
    }
}
