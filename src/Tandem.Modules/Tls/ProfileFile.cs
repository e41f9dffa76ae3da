using System.Text.RegularExpressions;

namespace Tandem.Modules.Tls;

/// <summary>One <c>[server:…]</c> or <c>[client:…]</c> with its lines.</summary>
/// <param name="Place">The file and line of its heading.</param>
/// <param name="Address">Null for <c>default</c> and <c>any</c>.</param>
internal sealed record ProfileSection(string Place, bool IsServer, bool IsDefault, Endpoint? Address)
{
    public List<(string Key, string Value)> Settings { get; } = [];

    public ProfileOptions Over(ProfileOptions inherited) =>
        Settings.Aggregate(inherited, (options, setting) => options.With(setting.Key, setting.Value));
}

/// <summary>Reads a <c>tls.cfg</c>, or a folder of them.</summary>
internal static partial class ProfileFile
{
    public const int MaxLength = 16 * 1024 * 1024;

    /// <exception cref="ConfigException">It cannot be read, or a line is wrong.</exception>
    public static List<ProfileSection> Read(string path)
    {
        var sections = new List<ProfileSection>();
        try
        {
            string[] files = Directory.Exists(path) ? Directory.GetFiles(path) : [path];
            foreach (string file in files.Order(StringComparer.Ordinal))
            {
                string text = new FileInfo(file).Length <= MaxLength
                    ? File.ReadAllText(file)
                    : throw new ConfigException($"{file} is longer than {MaxLength} bytes");
                Parse(file, text, sections);
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new ConfigException($"cannot read the TLS profiles in {path}: {error.Message}");
        }

        return sections;
    }

    private static void Parse(string file, string text, List<ProfileSection> sections)
    {
        string[] lines = text.ReplaceLineEndings("\n").Split('\n');
        for (int index = 0; index < lines.Length; index++)
        {
            string place = $"{file}:{index + 1}";
            string line = lines[index].Trim();
            while (line.EndsWith('\\') && !line.StartsWith('#') && index + 1 < lines.Length)
            {
                line = line[..^1] + lines[++index].Trim();
            }

            try
            {
                ParseLine(place, line, sections);
            }
            catch (ConfigException error)
            {
                throw new ConfigException($"{place}: {error.Message}", error.Help);
            }
        }
    }

    private static void ParseLine(string place, string line, List<ProfileSection> sections)
    {
        if (line is "" or ['#', ..])
        {
            return;
        }

        if (Heading().Match(line) is { Success: true } heading)
        {
            ProfileSection section = SectionOf(place, heading.Groups["role"].Value, heading.Groups["where"].Value);
            if (section.IsDefault
                && sections.Find(other => other.IsDefault && other.IsServer == section.IsServer) is { } first)
            {
                throw new ConfigException($"this default profile is already at {first.Place}");
            }

            sections.Add(section);
        }
        else if (Setting().Match(line) is { Success: true } setting && sections is [.., var current])
        {
            (string key, string value) = (setting.Groups["key"].Value, setting.Groups["value"].Value);
            _ = new ProfileOptions().With(key, value);
            current.Settings.Add((key, value));
        }
        else
        {
            throw new ConfigException(
                "the line is neither a heading nor a setting under one", "write `[server:default]`, then `name = value`");
        }
    }

    private static ProfileSection SectionOf(string place, string role, string where)
    {
        bool isServer = role[0] is 's' or 'S';
        bool isDefault = where.Equals("default", StringComparison.OrdinalIgnoreCase);
        if (isDefault || where.Equals("any", StringComparison.OrdinalIgnoreCase))
        {
            return new ProfileSection(place, isServer, isDefault, null);
        }

        return Endpoint.TryParse(where, out Endpoint address)
            ? new ProfileSection(place, isServer, IsDefault: false, address)
            : throw new ConfigException($"`{where}` is not default, any, or an IP address with a port");
    }

    [GeneratedRegex(
        @"^\[\s*(?<role>server|srv|s|client|cli|c)\s*:\s*(?<where>[^\s#]+)\s*\]\s*(#.*)?$", RegexOptions.IgnoreCase)]
    private static partial Regex Heading();

    [GeneratedRegex(
        """^(?<key>\w+)\s*=\s*(?:"(?<value>[^"]*)"|(?<value>[^"#]*?))\s*(#.*)?$""", RegexOptions.NonBacktracking)]
    private static partial Regex Setting();
}
