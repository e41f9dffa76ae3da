namespace Tandem.Data.Servers;

/// <summary>MySQL's <c>my.cnf</c>, for a URL that names a group of it.</summary>
internal static class OptionFiles
{
    private const int MaxDepth = 8;

    public static string[] Usual =>
    [
        "/etc/my.cnf",
        "/etc/mysql/my.cnf",
        Path.Combine(Environment.GetFolderPath(Environment.SpecialFolder.UserProfile), ".my.cnf"),
    ];

    /// <summary>The options of a group and of <c>[client]</c>; of two with one name, the later.</summary>
    public static Dictionary<string, string> Read(string group, IEnumerable<string> files)
    {
        Dictionary<string, string> options = [];
        foreach (string file in files)
        {
            Read(file, [group, "client", "client-server", "client-mariadb"], options, MaxDepth);
        }

        return options;
    }

    private static void Read(string file, string[] groups, Dictionary<string, string> options, int depth)
    {
        bool isWanted = false;
        foreach (string line in depth > 0 ? LinesOf(file) : [])
        {
            if (line.Split([' ', '\t'], 2, StringSplitOptions.TrimEntries) is ["!include" or "!includedir", var path])
            {
                string[] files = Directory.Exists(path) ? Directory.GetFiles(path, "*.cnf") : [path];
                foreach (string included in files.Order(StringComparer.Ordinal))
                {
                    Read(included, groups, options, depth - 1);
                }
            }
            else if (line.StartsWith('['))
            {
                isWanted = groups.Contains(line[1..].Split(']')[0].Trim(), StringComparer.OrdinalIgnoreCase);
            }
            else if (isWanted && line.Split('=', 2, StringSplitOptions.TrimEntries) is [var name, var value])
            {
                options[name.Replace('_', '-')] = Unquote(value);
            }
        }
    }

    private static string Unquote(string value) =>
        value is ['"' or '\'', ..] && value.IndexOf(value[0], 1) is > 0 and var end
            ? value[1..end]
            : value.Split('#')[0].TrimEnd();

    // MySQL's own library passes over a file that it cannot read.
    private static string[] LinesOf(string file)
    {
        try
        {
            return [.. File.ReadLines(file).Select(line => line.Trim()).Where(line => line is not ['#' or ';', ..])];
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return [];
        }
    }
}
