using System.Net.Sockets;
using Microsoft.Win32.SafeHandles;

namespace Tandem.Net;

/// <summary>Binds a Unix socket to a path. Disposing of the socket removes the file.</summary>
internal static class UnixSocketFile
{
    private const int SendBuffer = 1024 * 1024;

    public static Socket Bind(string path, UnixFileMode mode, SocketType type = SocketType.Dgram)
    {
        string place = $"unix:{path}";
        if (OperatingSystem.IsWindows())
        {
            throw NetworkException.CannotListen(place, "Unix sockets are not served on Windows; use loopback");
        }

        var socket = new Socket(AddressFamily.Unix, type, ProtocolType.Unspecified);
        try
        {
            var endpoint = new UnixDomainSocketEndPoint(path);
            if (IsAbandonedSocket(path, endpoint))
            {
                File.Delete(path);
            }

            if (OperatingSystem.IsLinux())
            {
                // The file takes the descriptor's mode, so it is never open to others, even for a moment.
                using var handle = new SafeFileHandle(socket.Handle, ownsHandle: false);
                File.SetUnixFileMode(handle, mode);
            }

            socket.SendBufferSize = SendBuffer;
            socket.Bind(endpoint);
            File.SetUnixFileMode(path, mode);
            return socket;
        }
        catch (Exception error)
            when (error is SocketException or IOException or UnauthorizedAccessException or ArgumentException)
        {
            socket.Dispose();
            throw NetworkException.CannotListen(place, Explain(path, error), error);
        }
    }

    /// <summary>Whether the path is a socket that nothing listens on.</summary>
    public static bool IsAbandoned(string path)
    {
        try
        {
            return IsAbandonedSocket(path, new UnixDomainSocketEndPoint(path));
        }
        catch (Exception error) when (error is ArgumentException or UnauthorizedAccessException)
        {
            return false;
        }
    }

    private static string Explain(string path, Exception error) => error switch
    {
        ArgumentException => "the path must have from 1 to about 100 bytes",
        SocketException { SocketErrorCode: SocketError.AddressAlreadyInUse } =>
            "the path is in use, by a running server or by a file that is not a socket",
        SocketException { SocketErrorCode: SocketError.AccessDenied } or UnauthorizedAccessException =>
            "no permission to write in its directory",
        _ when !Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(path))) => "its directory does not exist",
        _ => error.Message,
    };

    private static bool IsAbandonedSocket(string path, UnixDomainSocketEndPoint endpoint)
    {
        if (new FileInfo(path) is not { Exists: true, Length: 0 })
        {
            return false;
        }

        using var probe = new Socket(AddressFamily.Unix, SocketType.Dgram, ProtocolType.Unspecified);
        try
        {
            probe.Connect(endpoint);
            return false;
        }
        catch (SocketException error)
        {
            return error.SocketErrorCode == SocketError.ConnectionRefused && !CanOpen(path);
        }
    }

    // An ordinary file refuses a connection too, but unlike a socket it can be opened.
    private static bool CanOpen(string path)
    {
        try
        {
            File.OpenHandle(path, FileMode.Open, FileAccess.ReadWrite, FileShare.ReadWrite).Dispose();
            return true;
        }
        catch (IOException error)
        {
            const int NoSuchDevice = 6;
            const int NotSupportedOnMacOS = 102;
            return error.HResult is not (NoSuchDevice or NotSupportedOnMacOS);
        }
    }
}
