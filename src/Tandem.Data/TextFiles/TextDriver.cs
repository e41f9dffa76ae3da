namespace Tandem.Data.TextFiles;

/// <summary>Serves <c>text://</c>.</summary>
/// <param name="findFolder">Gives the one folder that all who use this path share.</param>
internal sealed class TextDriver(DatabaseUrl url, TextSettings settings, Func<string, TextFolder> findFolder)
    : Driver(url)
{
    public override Task<Connection> OpenAsync()
    {
        string path = TextFolder.Locate(Url);
        return Directory.Exists(path)
            ? Task.FromResult<Connection>(new TextConnection(findFolder(path), settings))
            : throw new DatabaseException($"cannot open {Url}: there is no folder {path}", Failure.Disconnected);
    }
}
