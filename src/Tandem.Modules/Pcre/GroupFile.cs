using System.Text;
using Tandem.Patterns;

namespace Tandem.Modules.Pcre;

/// <summary>One reading of the file of groups: a line in brackets opens a group, and each other is a pattern.</summary>
internal sealed class GroupFile(RegexModule settings, LoadReport report)
{
    private readonly List<Group> _groups = [];

    /// <exception cref="ConfigException">The file is bad.</exception>
    public PerlPattern[] Read()
    {
        ReadOnlySpan<byte> bytes = TableSource.ReadBytes(settings.File);
        bytes = bytes.StartsWith(Encoding.UTF8.Preamble) ? bytes[Encoding.UTF8.Preamble.Length..] : bytes;
        int number = 0;
        foreach (Range line in bytes.Split((byte)'\n'))
        {
            Add(TrimEnd(bytes[line]), ++number);
        }

        return _groups is []
            ? throw new ConfigException($"{settings.File} has no group", "start one with a line `[0]`")
            : [.. _groups.Select(Compile)];
    }

    // A space after a backslash is part of the pattern.
    private static ReadOnlySpan<byte> TrimEnd(ReadOnlySpan<byte> line)
    {
        ReadOnlySpan<byte> trimmed = line.TrimEnd(" \t\r"u8);
        bool isEscaped = (trimmed.Length - trimmed.TrimEnd((byte)'\\').Length) % 2 == 1;
        return isEscaped && line[trimmed.Length..] is [(byte)' ', ..] ? line[..(trimmed.Length + 1)] : trimmed;
    }

    private void Add(ReadOnlySpan<byte> line, int number)
    {
        switch (line)
        {
            case [] or [(byte)'#', ..]:
                break;
            case [(byte)' ' or (byte)'\t' or (byte)'\r', ..]:
                if (line[Ascii.Trim(line)] is not [(byte)'#', ..])
                {
                    report.Warn($"{settings.File}:{number}: the line starts with a space, and so is passed over");
                }

                break;
            case [(byte)'[', ..] when _groups.Count == settings.MaxGroups:
                throw Fault(number, $"there are more than max_groups ({settings.MaxGroups}) groups");
            case [(byte)'[', ..]:
                _groups.Add(new Group(number, []));
                break;
            case var _ when _groups is []:
                throw Fault(number, "a pattern stands before the first group, `[0]`");
            default:
                _groups[^1].Lines.Add((number, line.ToArray()));
                break;
        }
    }

    // The manual gives this form, and back-references count its parentheses.
    private PerlPattern Compile(Group group)
    {
        IEnumerable<byte> choices = group.Lines.SelectMany(line => (byte[])[.. "|("u8, .. line.Text, (byte)')']);
        byte[] whole = group.Lines is [] ? [.. "^$"u8] : [(byte)'(', .. choices.Skip(1), (byte)')'];
        if (group.Lines.Sum(line => line.Text.Length) > settings.MaxGroupSize)
        {
            throw Fault(group.Line, $"the group has more than group_max_size ({settings.MaxGroupSize}) bytes");
        }

        if (settings.Compile(whole).TryGet(out PerlPattern? pattern, out Refusal? refusal))
        {
            return pattern;
        }

        foreach ((int number, byte[] text) in group.Lines)
        {
            if (settings.Compile(text).Refusal is { } own)
            {
                throw Fault(number, $"the pattern is broken: {own.Message}");
            }
        }

        throw Fault(group.Line, $"the group's patterns do not go together: {refusal.Message}");
    }

    private ConfigException Fault(int line, string cause) => new($"{settings.File}:{line}: {cause}");

    private sealed record Group(int Line, List<(int Number, byte[] Text)> Lines);
}
