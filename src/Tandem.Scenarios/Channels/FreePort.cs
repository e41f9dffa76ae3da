using Tandem.Net;

namespace Tandem.Scenarios.Channels;

/// <summary>Lets several instances run side by side on their default ports, as SIPp's do.</summary>
internal static class FreePort
{
    private const int Attempts = 60;

    /// <summary>Binds the first free port from there on, or else any.</summary>
    public static T From<T>(ushort first, Func<ushort, T> bind)
    {
        for (int attempt = 0; attempt < Attempts; attempt++)
        {
            try
            {
                return bind((ushort)(first + attempt));
            }
            catch (NetworkException error) when (error.IsAddressInUse)
            {
                // Try the next.
            }
        }

        return bind(0);
    }
}
