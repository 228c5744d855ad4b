# UNTESTED: this image has never been built. See docs/operation/deployment.md.
FROM python:3.11-slim
COPY pyproject.toml README.md LICENSE /source/
COPY locator /source/locator
COPY monitor /source/monitor
COPY static /source/static
COPY templates /source/templates
RUN pip install --no-cache-dir /source \
    && useradd --create-home seisloci \
    && install --directory --owner seisloci /var/lib/seisloci
COPY deploy/gunicorn.conf.py /etc/seisloci/
USER seisloci
ENV SEISLOCI_DATA_DIR=/var/lib/seisloci OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1
CMD ["gunicorn", "--config", "/etc/seisloci/gunicorn.conf.py", "--bind", "0.0.0.0:8000"]
