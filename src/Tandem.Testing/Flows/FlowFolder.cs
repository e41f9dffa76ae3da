using System.Text;
using System.Text.RegularExpressions;

namespace Tandem.Testing.Flows;

/// <summary>The temporary folder of one flow, <c>{dir}</c>, and the way back from its files to the flow's lines.</summary>
internal sealed class FlowFolder(Flow flow) : IDisposable
{
    private readonly Dictionary<string, Block> _sources = [];

    public string Root { get; } = Directory.CreateTempSubdirectory("tandem-flow-").FullName;

    /// <summary>A path as a flow's text would hold it.</summary>
    public static string Spell(string path) => Wire.Read(Encoding.UTF8.GetBytes(path));

    public string Expand(string text) => text.Replace("{dir}", Spell(Root));

    public bool Holds(string path) =>
        Path.GetFullPath(path, Root).StartsWith(Root + Path.DirectorySeparatorChar, StringComparison.Ordinal);

    /// <summary>A file that lies beside the flow itself.</summary>
    public string BesideFlow(string name) =>
        Path.GetFullPath(Wire.Decode(name), Path.GetDirectoryName(Path.GetFullPath(flow.Path))!);

    /// <summary>Where the file lies that a block names. Its folder is made.</summary>
    /// <exception cref="FlowException">It would lie outside.</exception>
    public string PathOf(Block block, string? name = null)
    {
        name = Wire.Decode(name ?? block.Arguments[0]);
        if (name.Contains('\0') || !Holds(name))
        {
            throw new FlowException(block.Line, "a file must lie in the flow's own folder");
        }

        string path = Path.GetFullPath(name, Root);
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        return path;
    }

    /// <returns>The file's path.</returns>
    public string Write(Block block, string text, string? name = null)
    {
        string path = PathOf(block, name);
        File.WriteAllBytes(path, Wire.ToFile(text));
        _sources[path] = block;
        return path;
    }

    /// <summary>The file that a person would open to see a file's lines, and how many lines lie before them.</summary>
    public (string Path, int Offset) OriginOf(string path) =>
        _sources.TryGetValue(Path.GetFullPath(path), out Block? block) ? (flow.Path, block.Line) : (path, 0);

    /// <summary>Puts the flow's lines in place of those of its files, and <c>{dir}</c> in place of the folder.</summary>
    public string Relocate(string text)
    {
        foreach ((string path, Block block) in _sources.Where(source => text.Contains(source.Key + ":")))
        {
            text = Regex.Replace(
                text,
                Regex.Escape(path) + @":([0-9]{1,8})",
                found => $"{flow.Path}:{int.Parse(found.Groups[1].ValueSpan, provider: null) + block.Line}");
        }

        return text.Replace(Root, "{dir}");
    }

    public void Dispose() => Directory.Delete(Root, recursive: true);
}
