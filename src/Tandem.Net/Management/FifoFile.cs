using System.IO.Pipes;
using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace Tandem.Net;

/// <summary>Makes and opens named pipes, never waiting for the other end.</summary>
internal static class FifoFile
{
    private const int WriteOnly = 1;
    private const int ReadWrite = 2;
    private const int NoControllingTerminal = 0x100;
    private const int NoReader = 6;
    private const int AlreadyExists = 17;

    private static int NoFollow => RuntimeInformation.ProcessArchitecture == Architecture.X64 ? 0x20000 : 0x8000;

    /// <summary>One left behind by a dead server is replaced.</summary>
    /// <exception cref="NetworkException">The path cannot be had.</exception>
    public static PipeStream Create(string path, UnixFileMode mode)
    {
        string place = $"fifo:{path}";
        if (!OperatingSystem.IsLinux() || !Libc.IsSupported)
        {
            throw NetworkException.CannotListen(place, "a FIFO needs Linux on x64 or arm64; use a socket");
        }

        try
        {
            if (IsAbandoned(path))
            {
                File.Delete(path);
            }

            if (Libc.MakeFifo(path, (int)mode) != 0)
            {
                throw new IOException(Marshal.GetLastPInvokeError() == AlreadyExists
                    ? "the path is in use, by a running server or by a file that is not a FIFO"
                    : Marshal.GetLastPInvokeErrorMessage());
            }

            // Held open for writing too, so that it does not end when a client closes it.
            PipeStream pipe = Open(path, ReadWrite, PipeDirection.In) ?? throw new IOException("it was replaced");
            File.SetUnixFileMode(path, mode);
            return pipe;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw NetworkException.CannotListen(place, error.Message, error);
        }
    }

    /// <summary>Null while nobody reads it.</summary>
    /// <exception cref="IOException">It is missing, forbidden, a link, or not a pipe.</exception>
    public static PipeStream? OpenForWriting(string path) => Open(path, WriteOnly, PipeDirection.Out);

    public static void Remove(string path)
    {
        try
        {
            File.Delete(path);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // The next start replaces it.
        }
    }

    // A socket's file fails like a pipe without a reader, but only a pipe opens for reading and writing.
    private static bool IsAbandoned(string path)
    {
        try
        {
            using PipeStream? toReader = File.Exists(path) ? OpenForWriting(path) : null;
            using PipeStream? itself =
                toReader is null && File.Exists(path) ? Open(path, ReadWrite, PipeDirection.In) : null;
            return itself is not null;
        }
        catch (IOException)
        {
            return false;
        }
    }

    private static AnonymousPipeClientStream? Open(string path, int access, PipeDirection direction)
    {
        int descriptor =
            Libc.Open(path, access | Libc.NonBlocking | Libc.CloseOnExec | NoControllingTerminal | NoFollow);
        if (descriptor < 0)
        {
            return Marshal.GetLastPInvokeError() == NoReader
                ? null
                : throw new IOException(Marshal.GetLastPInvokeErrorMessage());
        }

        var handle = new SafePipeHandle(descriptor, ownsHandle: true);
        try
        {
            // This checks that it is a pipe, so that no answer is ever written into a file.
            return new AnonymousPipeClientStream(direction, handle);
        }
        catch (IOException)
        {
            handle.Dispose();
            throw new IOException("it is not a FIFO");
        }
    }
}
