using System.Reflection;

namespace Tandem.WebConsole.Http;

/// <summary>The files of the folder <c>Page</c>, which are embedded in this assembly.</summary>
internal static class PageFiles
{
    private static Assembly Own => typeof(PageFiles).Assembly;

    /// <summary>Null if there is no such file.</summary>
    public static Answer? Find(string path)
    {
        string name = path == "/" ? "index.html" : path.TrimStart('/');
        using Stream? file = Own.GetManifestResourceNames().Contains(name) ? Own.GetManifestResourceStream(name) : null;
        if (file is null)
        {
            return null;
        }

        byte[] content = new byte[file.Length];
        file.ReadExactly(content);
        return new Answer(StatusCodes.Status200OK, TypeOf(name), content);
    }

    private static string TypeOf(string name) => Path.GetExtension(name) switch
    {
        ".html" => "text/html; charset=utf-8",
        ".css" => "text/css; charset=utf-8",
        ".js" => "text/javascript; charset=utf-8",
        ".svg" => "image/svg+xml",
        _ => "application/octet-stream",
    };
}
