using Tandem.Data;
using Tandem.Data.TextFiles;

namespace Tandem.Modules.DbText;

/// <summary>The folders in use. They outlast a program, and are saved when the server stops.</summary>
internal sealed class OpenFolders(Server server) : IDisposable
{
    private readonly Dictionary<string, TextFolder> _folders = [];
    private readonly Lock _lock = new();

    public TextFolder Find(string path)
    {
        lock (_lock)
        {
            if (!_folders.TryGetValue(path, out TextFolder? folder))
            {
                folder = new TextFolder(path, text => server.Log.Write(LogLevel.Error, "db_text", text));
                _folders.Add(path, folder);
            }

            return folder;
        }
    }

    /// <summary>Blocks. Gives why any table could not be written.</summary>
    public List<string> Save()
    {
        List<string> faults = [];
        foreach (TextFolder folder in All(path => server.Options.HeldWrites?.IsScratch(path) ?? true))
        {
            try
            {
                folder.Save();
            }
            catch (DatabaseException error)
            {
                faults.Add(error.Message);
            }
        }

        return faults;
    }

    public void Dispose()
    {
        Save().ForEach(fault => server.Log.Write(LogLevel.Error, "db_text", $"changes are lost: {fault}"));
        All().ForEach(folder => folder.Dispose());
    }

    private List<TextFolder> All(Predicate<string>? hasPath = null)
    {
        lock (_lock)
        {
            return [.. _folders.Where(folder => hasPath?.Invoke(folder.Key) ?? true).Select(folder => folder.Value)];
        }
    }
}
