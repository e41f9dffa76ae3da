using System.IO.Enumeration;

namespace Tandem.Cli.Test;

/// <summary>Finds the flows that a command line means.</summary>
internal static class FlowFinder
{
    public const string Extension = ".flow";

    /// <returns>Each flow once: in the order of the paths, and by name within a folder.</returns>
    /// <exception cref="CommandException">A path does not exist, or nothing is found.</exception>
    public static List<string> Find(string[] paths, string[] filters)
    {
        List<string> all = [.. paths.DefaultIfEmpty(".").SelectMany(Below).DistinctBy(Path.GetFullPath)];
        if (all.Count == 0)
        {
            throw new CommandException(
                $"there is no {Extension} file in {(paths is [] ? "the current folder" : string.Join(" or ", paths))}");
        }

        List<string> chosen = all.FindAll(path =>
            filters is [] || filters.Any(filter => path.Contains(filter, StringComparison.OrdinalIgnoreCase)));
        return chosen.Count > 0
            ? chosen
            : throw new CommandException($"no flow of {all.Count} has `{string.Join("` or `", filters)}` in its path");
    }

    private static IEnumerable<string> Below(string path)
    {
        if (!Directory.Exists(path))
        {
            string? help = path.StartsWith('-') ? "`tandem test -h` shows the options" : null;
            return File.Exists(path) ? [path] : throw new CommandException($"there is no file or folder {path}", help);
        }

        // What is hidden is an editor's or a tool's, and a link to a folder may lead in a circle.
        var options = new EnumerationOptions { RecurseSubdirectories = true, IgnoreInaccessible = false };
        var files = new FileSystemEnumerable<string>(path, (ref entry) => entry.ToSpecifiedFullPath(), options)
        {
            ShouldIncludePredicate = (ref entry) =>
                !entry.IsDirectory && entry.FileName.EndsWith(Extension, StringComparison.OrdinalIgnoreCase),
            ShouldRecursePredicate = (ref entry) => !entry.Attributes.HasFlag(FileAttributes.ReparsePoint),
        };
        return files.Select(file => path == "." ? file[2..] : file).Order(StringComparer.Ordinal);
    }
}
