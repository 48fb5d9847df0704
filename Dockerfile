FROM node:20-slim
WORKDIR /app
COPY . .
# The sample's packages are development dependencies, and installing also builds the library.
RUN npm ci --include=dev
USER node
ENV HOST=0.0.0.0 PORT=3000 DATA_DIR=memory
EXPOSE 3000
CMD ["node", "--import", "tsx", "sample-app/src/main.ts"]
